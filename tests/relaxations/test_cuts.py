"""Cuts hold at every feasible point, and close the gaps that they are known to close."""

import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from glmp_core import Model
from glmp_core.clock import Clock
from glmp_core.lp.solver import LPContext
from glmp_core.plugins import load_plugin
from glmp_core.presolve.pipeline import presolve
from glmp_core.relaxations.cuts import perspective, rounds
from glmp_core.relaxations.formulation import Formulation


def strengthened(model):
    with np.errstate(all="ignore"):
        problem = presolve(model, Clock(), reduce=False).problem
        lps = LPContext(load_plugin("backend", "glop"))
        return problem, rounds.with_cuts(Formulation(problem, ""), lps, lambda _: math.inf)


def exact_excesses(problem, point):
    """How far each function is above its upper side, in fractions."""
    operands, linear = [Fraction(0)] * problem.operands.shape[0], problem.linear
    values = [Fraction(0)] * problem.row_count
    for totals, matrix in ((operands, problem.operands), (values, linear)):
        for i, j, value in zip(matrix.rows, matrix.columns, matrix.values, strict=True):
            totals[i] += Fraction(value) * Fraction(float(point[j]))
    for row, left, right, coefficient in zip(*problem.products, strict=True):
        values[row] += Fraction(coefficient) * operands[left] * operands[right]
    pairs = zip(values, problem.row_upper, strict=True)
    return [value - Fraction(side) if side < math.inf else -1 for value, side in pairs]


def random_quadratic(seed, integer):
    """The model, and a grid that holds its corners and all its whole points."""
    rng, model = np.random.default_rng(seed), Model()
    lower = rng.integers(-2, 3, 5) + (0 if integer else rng.random(5).round(2))
    widths = np.array([2, 1, 1, 2, 1]) if integer else np.full(5, 2)
    x = model.add_variables(5, lb=lower, ub=lower + widths, integer=integer)
    for weights in rng.uniform(-1, 2, (2, 5)).round(1):
        model.add_constraint(weights @ x <= float(weights @ (lower + widths / 2)) + 0.25)
    pairs = (rng.normal() * (x[i] - lower[i] - 1) * (x[j] - lower[j] - 1) for i, j in PAIRS)
    model.minimize(sum(pairs) - 3 * (weights @ x) + 0.3 * (x[0] + 0.7 * x[1]) * x[2])
    return model, [1.0 * lower + steps for steps in product(*map(range, widths + 1))]


PAIRS = list(combinations(range(5), 2))


@pytest.mark.parametrize(
    "separator",
    [rounds.odd_cycle_cuts, rounds.bound_factor_cuts, rounds.rounding_cuts],
    ids=lambda f: f.__name__,
)
def test_no_cut_removes_a_feasible_point(separator, monkeypatch):
    monkeypatch.setattr(rounds, "SEPARATORS", [separator])
    cuts = 0
    for seed in range(12):
        model, grid = random_quadratic(seed, integer=seed % 2 == 0)
        problem, found = strengthened(model)
        if found:
            cuts += found.formulation.problem.row_count - problem.row_count
            stronger = found.formulation.problem
            for point in grid:
                is_close = (stronger.functions(point) > stronger.row_upper - 1e-6).any()
                if is_close and not problem.excess(problem.functions(point)).any():
                    assert max(exact_excesses(stronger, point)) <= 0
    assert cuts >= 5


@pytest.mark.parametrize("length", [3, 5, 9])
def test_an_odd_cycle_cannot_be_cut_whole(length):
    model = Model()
    x = model.add_variables(length, lb=-1, ub=1)
    model.minimize(sum(x[i] * x[i - 1] for i in range(length)))
    _, found = strengthened(model)
    assert found.bound_before == pytest.approx(-length)
    assert found.bound == pytest.approx(2 - length)


def test_rounding_closes_a_knapsack():
    model = Model()
    x = model.add_variables(3, lb=0, ub=1, integer=True)
    model.add_constraint(2 * x.sum() <= 3)
    model.maximize(x.sum())
    _, found = strengthened(model)
    assert (found.bound_before, found.bound) == pytest.approx((-1.5, -1))


def test_rounding_a_chain_of_rows_finds_that_each_window_needs_a_day_off():
    model, run = Model(), 0
    off = model.add_variables(9, lb=0, ub=1, integer=True)
    for day in off:
        run, before = model.add_variable(lb=0, ub=2, integer=True), run
        model.add_constraint(run == (before + 1) * (1 - day))
    model.minimize(off.sum())
    _, found = strengthened(model)
    assert found.bound_before < 2.5
    assert found.bound == pytest.approx(3)


def switched_flows(sign, off, end, count=12):
    """Each flow rests at `end` while its binary is `off`, or else pays 1 + its step squared."""
    model = Model()
    steps = [sign * (model.add_variable(end - 5, end + 5) - end) for _ in range(count)]
    on = [z if off == 0 else 1 - z for z in model.add_variables(count, binary=True)]
    for step, is_on in zip(steps, on, strict=True):
        model.add_constraint(step <= 4 * is_on)
    model.add_constraint(sum(steps) >= 6)
    model.minimize(sum(step * step for step in steps) + sum(on))
    return model


@pytest.mark.parametrize(("sign", "off", "end"), list(product([1, -1], [0, 1], [0, 0.3])))
def test_perspective_cuts_price_a_switched_square_and_keep_its_points(sign, off, end, monkeypatch):
    """Six flows of one cost 12. Without cuts, all twelve are an eighth on and cost 4.5."""
    monkeypatch.setattr(rounds, "SEPARATORS", [perspective.perspective_cuts])
    problem, found = strengthened(switched_flows(sign, off, end))
    assert found.bound_before < 4.6 and 11.5 < found.bound <= 12
    stronger = found.formulation.problem
    for is_on, step in [(0, 0), (0, -1), *((1, step) for step in np.linspace(-1, 4, 21))]:
        point = np.repeat([end + sign * step, is_on != off], 12)
        assert max(exact_excesses(stronger, point)[problem.row_count :]) <= 0
