"""Range reduction gives up no point below the cutoff."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from glmp_core import Model
from glmp_core.lp.solver import LPContext
from glmp_core.plugins import load_plugin
from glmp_core.relaxations import Box
from glmp_core.tightening.earlier_duals import EarlierDuals
from glmp_core.tightening.obbt import optimised_ranges
from glmp_core.tightening.reduced_cost_fixing import Proof, holes, outside
from lp.random_programs import minimum, random_program
from small_models import RELAXATIONS, assert_solves_to

COUNT = 2000


@pytest.fixture(autouse=True)
def infinite_bounds_are_ordinary_data():
    with np.errstate(all="ignore"):
        yield


def random_proof(rng):
    """Many directions at once, each with a bound of zero; and what it proves at given values."""
    lower = rng.integers(-9, 9, COUNT) * 1.0
    upper = lower + rng.integers(0, 12, COUNT)
    reduced = rng.normal(size=COUNT) * (rng.random(COUNT) < 0.7)
    curvature = rng.exponential(0.3, COUNT) * (rng.random(COUNT) < 0.6)

    def proved_at(values):
        distance = np.where(reduced > 0, values - lower, upper - values)
        return np.abs(reduced) * distance + curvature * (values - lower) * (upper - values)

    return Proof(Box(lower, upper), 0.0, reduced, curvature), proved_at


@pytest.mark.parametrize("cutoff", [1e-6, 0.5, 5])
def test_a_hole_is_just_where_the_proof_reaches_the_cutoff(cutoff):
    proof, proved_at = random_proof(np.random.default_rng(0))
    hole = holes(proof, cutoff)
    for values in np.linspace(*proof.box, 41):
        is_inside = (hole.lower < values) & (values < hole.upper)
        assert (proved_at(values)[is_inside] >= cutoff).all()
        assert (proved_at(values)[~is_inside] <= cutoff * 1.001).all()


@pytest.mark.parametrize("cutoff", [1e-6, 0.5, 5])
@pytest.mark.parametrize("is_whole", [False, True])
def test_a_trimmed_part_of_a_box_keeps_every_value_below_the_cutoff(cutoff, is_whole):
    rng = np.random.default_rng(1)
    proof, proved_at = random_proof(rng)
    part = Box(*np.sort(np.rint(rng.uniform(*proof.box, (2, COUNT))), axis=0))
    kept = outside(part, holes(proof, cutoff), np.full(COUNT, is_whole))
    assert (kept.upper - kept.lower < part.upper - part.lower).sum() > COUNT / 10
    for values in np.linspace(*part, 41):
        values = np.rint(values) if is_whole else values
        assert ((kept.lower <= values) & (values <= kept.upper))[proved_at(values) < cutoff].all()


def test_a_reduced_cost_closes_a_half_line_and_none_leaves_it_open():
    box = Box(np.array([1, -np.inf, 1, -np.inf]), np.array([np.inf, 1, np.inf, np.inf]))
    proof = Proof(box, 4.0, np.array([2.0, -3.0, 0.0, 0.0]), np.zeros(4))
    kept = outside(box, holes(proof, 10.0), np.zeros(4, dtype=bool))
    assert kept.lower == pytest.approx([1, -1, 1, -np.inf])
    assert kept.upper == pytest.approx([4, 1, np.inf, np.inf])


def test_proofs_from_other_boxes_trim_no_value_that_they_all_leave_below_the_cutoff():
    rng, root, narrowed = np.random.default_rng(0), Box(np.full(2, -3.0), np.full(2, 3.0)), 0
    for _ in range(100):
        *others, box = (Box(*np.sort(rng.uniform(*root, (2, 2)), axis=0)) for _ in range(4))
        earlier_duals, values = EarlierDuals(root), rng.uniform(*box, (500, 2))
        for lower, upper in others:
            reduced, curvature = rng.normal(size=2), rng.exponential(0.3, 2)
            earlier_duals.add(Proof(Box(lower, upper), 0.0, reduced, curvature))
            proved = (values - np.where(reduced > 0, lower, upper)) @ reduced
            values = values[proved + ((values - lower) * (upper - values)) @ curvature < 1]
        kept = earlier_duals.trimmed(box, 1.0)
        if len(values):
            assert kept and ((kept.lower <= values) & (values <= kept.upper)).all()
            narrowed += (kept.upper - kept.lower < box.upper - box.lower).any()
    assert narrowed > 10


def test_optimised_ranges_keep_the_point_at_the_cutoff_and_none_is_left_below_the_minimum():
    solver, narrowed = LPContext(load_plugin("backend", "glop")).solver(), 0
    for seed in range(40):
        lp, point = random_program(seed)
        lp, columns = replace(lp, offset=-1e3), np.arange(len(point))
        lower, upper = optimised_ranges(solver, lp, lp.cost @ point + lp.offset, columns)
        assert (lower <= point).all() and (point <= upper).all(), seed
        narrowed += (upper - lower < lp.upper - lp.lower - 0.1).any()
        if (lp.lower < lp.upper).any():
            assert optimised_ranges(solver, lp, minimum(lp) - 0.01, columns) is None, seed
    assert narrowed > 20


@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_a_start_that_is_second_best_does_not_cut_off_the_best(relaxation):
    """So close a cutoff makes every reduction as deep as it can be. Enumeration knows the best."""
    grid = np.array(list(product(range(-2, 4), repeat=4)))
    for seed in range(6):
        rng, model = np.random.default_rng(seed), Model()
        x = model.add_variables(4, -2, 3, integer=True)
        left, right, rows = rng.normal(size=(3, 2, 4))
        model.add_constraint(rows @ x <= 1)
        model.minimize((left @ x + 1) @ (right @ x))
        points = grid[(grid @ rows.T <= 1).all(axis=1)]
        values = ((points @ left.T + 1) * (points @ right.T)).sum(axis=1)
        start = dict(zip(model.names, points[values.argsort()[1]].tolist(), strict=True))
        assert_solves_to(model, values.min(), relaxation=relaxation, start=start)
