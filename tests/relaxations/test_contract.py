"""Each relaxation admits every feasible point of a box, and becomes exact as the box shrinks."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from glmp_core.clock import Clock
from glmp_core.lp.solver import LPContext
from glmp_core.plugins import load_plugin
from glmp_core.presolve.pipeline import presolve
from glmp_core.relaxations import Box, BuildContext
from lp.random_programs import minimum
from relaxations.shapes import SHAPES, open_ended, rounded_matrix, small
from small_models import RELAXATIONS

pytestmark = pytest.mark.parametrize("name", RELAXATIONS)
every_shape = pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.__name__)


@cache
def presolved(shape, seed):
    """The problem, and feasible points in its own variables."""
    model, points = shape(seed)
    result = presolve(model, Clock())
    problem = result.problem
    inside = [np.clip(result.from_model(list(x)), problem.lower, problem.upper) for x in points]
    return problem, inside


class Probe:
    """A relaxation of one problem, asked about single points."""

    def __init__(self, name, problem, allowance=1e-8):
        lps = LPContext(load_plugin("backend", "glop"))
        self.problem, self.solver = problem, lps.solver()
        context = BuildContext(lps, allowance)
        self.relaxation = load_plugin("relaxation", name).build(problem, context)
        self.directions = self.relaxation.directions
        self.integer = np.isin(self.directions.columns, np.flatnonzero(problem.integer))

    def box_around(self, x, shares):
        """Each end lies its share of the way from the point to the root's end."""
        values, (lower, upper) = self.directions.forms.times(x), self.directions.root
        reach = np.where(shares > 0, shares * np.abs([values - lower, upper - values]), 0.0)
        reach = np.where(self.integer, np.floor(reach), reach)
        return Box(values - reach[0], values + reach[1])

    def refined_focus(self, box, rounds):
        focus = None
        for _ in range(rounds):
            lp = self.relaxation.linear_program(box, focus)
            found = self.solver.solve(lp) if lp.offset > -np.inf else None
            if found and found.point is not None:
                focus = self.relaxation.assess(box, focus, found.point, found.duals, 1e-9).focus
        return focus

    def price(self, x, box, focus):
        """The least that the box's LP pays for the point; infinite if it cuts the point off."""
        lp, size = self.relaxation.linear_program(box, focus), len(x)
        if not np.allclose(np.clip(x, lp.lower[:size], lp.upper[:size]), x, rtol=1e-9, atol=1e-9):
            return np.inf
        lower, upper = np.append(x, lp.lower[size:]), np.append(x, lp.upper[size:])
        return minimum(replace(lp, lower=lower, upper=upper))

    def value(self, x):
        return self.problem.functions(x)[0] + self.problem.constant

    def size_at(self, x):
        return 1 + self.problem.magnitudes(x)[0]


def probes(name, shape, count):
    for seed in range(count):
        problem, points = presolved(shape, seed)
        if problem.size:
            yield seed, Probe(name, problem), points


def assert_admits_points(name, shape, count):
    rng = np.random.default_rng(0)
    for seed, probe, points in probes(name, shape, count):
        for x in points:
            shares = rng.choice([0, 0.01, 0.3, 1], (2, len(probe.integer)))
            box = probe.box_around(x, shares)
            focus = probe.refined_focus(box, rounds=rng.integers(3))
            assert probe.price(x, box, focus) <= probe.value(x) + 1e-8 * probe.size_at(x), seed


@every_shape
def test_no_feasible_point_of_a_box_is_cut_off_or_overpriced(name, shape):
    assert_admits_points(name, shape, SHAPES[shape])


def test_no_feasible_point_of_a_box_with_open_ends_is_cut_off_or_overpriced(name):
    assert_admits_points(name, open_ended, 12)


def test_what_a_generous_allowance_lets_go_is_charged(name):
    for seed in range(2):
        problem, points = presolved(rounded_matrix, seed)
        probe = Probe(name, problem, allowance=1.0)
        for x in points:
            box = probe.box_around(x, np.full((2, len(probe.integer)), 1e-6))
            price = probe.price(x, box, probe.relaxation.focus_on(box, x))
            assert price <= probe.value(x) + 1e-8 * probe.size_at(x), seed


@every_shape
def test_the_root_holds_every_feasible_point_and_every_integer_is_a_direction(name, shape):
    for seed, probe, points in probes(name, shape, SHAPES[shape]):
        assert probe.integer.sum() == probe.problem.integer.sum(), seed
        for values in map(probe.directions.forms.times, points):
            assert np.allclose(np.clip(values, *probe.directions.root), values, 1e-9, 1e-9), seed


@every_shape
def test_the_price_of_a_point_tends_to_its_value_as_the_box_shrinks(name, shape):
    for seed, probe, (x, *_) in probes(name, shape, SHAPES[shape]):
        for share in (1e-2, 1e-4):
            box = probe.box_around(x, np.full((2, len(probe.integer)), share))
            probe.refined_focus(box, rounds=3)  # lazy estimators are added as they are missed
            error = probe.value(x) - probe.price(x, box, probe.relaxation.focus_on(box, x))
            assert abs(error) <= 10 * share * probe.size_at(x), (seed, share)


def test_a_small_box_around_an_infeasible_point_cuts_it_off(name):
    rng, tried = np.random.default_rng(0), 0
    for seed, probe, _ in probes(name, small, 40):
        problem = probe.problem
        x = rng.uniform(problem.lower, problem.upper)
        x = np.where(problem.integer, np.rint(x), x)
        misses = problem.excess(problem.functions(x)) / (1 + problem.magnitudes(x))
        if misses[problem.has_products].max(initial=0) > 0.01:
            box, tried = probe.box_around(x, np.full((2, len(probe.integer)), 1e-5)), tried + 1
            assert probe.price(x, box, probe.relaxation.focus_on(box, x)) == np.inf, seed
    assert tried > 5


@every_shape
def test_a_tightened_box_keeps_the_points_at_the_cutoff(name, shape):
    for seed, probe, points in probes(name, shape, SHAPES[shape]):
        for x in points:
            box = probe.relaxation.tightened(probe.directions.root, probe.value(x))
            values = probe.directions.forms.times(x)
            assert box and np.allclose(np.clip(values, *box), values, 1e-7, 1e-7), seed
