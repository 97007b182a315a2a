"""The terms that grow fastest bound the variables that came without bounds."""

import math
import random

import numpy as np
import pytest

import glmp
from glmp_core.lp.solver import LPContext
from glmp_core.presolve.ranges import Interval
from glmp_core.tightening import leading_terms
from glmp_simplex import SimplexBackend
from small_models import FREE, NONNEGATIVE, assert_solves_to, model_with, whole

FREE_POLYNOMIALS = {
    "quartic": (lambda x, y: x**4 - 3 * x**3 + 2, -6.54296875),
    "two wells": (lambda x, y: x**4 + y**4 - 4 * x * y + 1, -1),
    "six-hump camel": (
        lambda x, y: 4 * x**2 - 2.1 * x**4 + x**6 / 3 + x * y - 4 * y**2 + 4 * y**4,
        -1.03162845,
    ),
    "a negative term of the highest degree": (
        lambda x, y: x**4 + y**4 - x**2 * y**2 - 4 * x * y,
        -4,
    ),
    "a power of a sum": (lambda x, y: (x - 2 * y) ** 4 + y**4 - 2 * y**2, -1),
}


@pytest.mark.parametrize("kind", FREE_POLYNOMIALS)
def test_a_polynomial_needs_no_bounds(kind):
    model, x, y = model_with(x=FREE, y=FREE)
    objective, least = FREE_POLYNOMIALS[kind]
    model.minimize(objective(x, y))
    assert_solves_to(model, least)


def test_an_odd_power_closes_a_half_line():
    model, x, n = model_with(x=NONNEGATIVE, n=whole(0, None))
    model.minimize(x**3 + n**3 - 9 * x * n)
    assert_solves_to(model, -27)


def test_a_square_closes_a_half_line_beside_a_bounded_factor():
    model, a, b, c = model_with(a=(None, 2), b=(-1.375, None), c=(2, 9))
    model.maximize((4 * b + 3 * a) * (c + 3) - b * b - 5 * c)
    assert_solves_to(model, 603)


def test_a_row_closes_the_tails_of_a_linear_objective():
    model, x, y = model_with(x=FREE, y=FREE)
    model.add_constraint(x**4 + y**4 - 3 * x * y <= 5)
    model.maximize(x + y)
    assert_solves_to(model, math.sqrt(10))


def test_a_volume_and_a_surface_bound_the_edges_together():
    model, a, b, c = model_with(a=NONNEGATIVE, b=NONNEGATIVE, c=NONNEGATIVE)
    model.add_constraint(a * b * c == 8)
    model.minimize(2 * (a * b + b * c + a * c))
    assert_solves_to(model, 24)


def test_the_best_point_may_lie_far_out():
    model, x = model_with(x=NONNEGATIVE)
    model.minimize(x**3 - 3e10 * x)
    assert_solves_to(model, -2e15)


def test_huge_bounds_do_not_hide_a_small_optimum():
    model, a, b, c = model_with(a=whole(0, 1e9), b=(-1, 0), c=(-3, 1e12))
    model.maximize(-3.6 * b - (a + 4.5) * (a + 4.5) - 5.4 * (c + 4.8) * (c + 4.8))
    assert_solves_to(model, -34.146)


def test_an_open_range_that_does_no_harm_costs_no_comparison_of_growths():
    model, a, b, u, v, s, t, sulphur = model_with(**dict.fromkeys("abuvstq", NONNEGATIVE))
    model.add_constraint(a + b == u + v)
    model.add_constraint(3 * a + b == sulphur * u + sulphur * v)
    model.add_constraint(u + s <= 100)
    model.add_constraint(sulphur * u + 2 * s <= 2.5 * (u + s))
    model.add_constraint(v + t <= 200)
    model.add_constraint(sulphur * v + 2 * t <= 1.5 * (v + t))
    model.maximize(9 * (u + s) + 15 * (v + t) - 6 * a - 16 * b - 10 * (s + t))
    assert assert_solves_to(model, 400).lp_solves < 100


def bounds_from(model):
    rows = [(row.terms, row.lower, row.upper) for row in model.constraints]
    box = [Interval(v.lb, v.ub) for v in model.variables]
    with np.errstate(all="ignore"):
        return leading_terms.tightened(rows, box, LPContext(SimplexBackend()).solver())


@pytest.mark.parametrize(
    ("profit", "reached"),
    [
        (lambda k, h: 10 * k**0.3 * h**0.5 - 2 * k - 3 * h, 35),
        (lambda k, h: 50 * glmp.log(1 + k + h) - k - h, 280),
        (lambda k, h: 100 * (k - 2) * glmp.exp(-0.3 * k) - 1, 25),
        (lambda k, h: 30 * (k + h) - glmp.exp(k + h), 5),
        (lambda k, h: 9 * glmp.sqrt(k + h) - glmp.maximum(k + h, 2 * k + h), 81),
    ],
)
def test_curves_are_compared_by_their_growth(profit, reached):
    model, k, h = model_with(k=NONNEGATIVE, h=NONNEGATIVE)
    model.add_constraint(profit(k, h) >= 0)
    assert reached <= bounds_from(model)[0].upper < 1e6


def test_a_factor_of_zero_leaves_its_partner_free():
    model, x, y = model_with(x=NONNEGATIVE, y=NONNEGATIVE)
    model.add_constraint(x * y * y <= x * y)
    assert bounds_from(model)[1].upper == math.inf


def random_function(rng, variables):
    def factor():
        u, v = rng.choice(variables), rng.choice(variables)
        y = rng.choice([u, u, u + rng.randint(-3, 3), u - 2 * v + 1])
        curves = [abs(y) ** 0.3, glmp.log(abs(y) + 1), glmp.exp(-abs(y) / 8), glmp.minimum(y, v)]
        return rng.choice([y, y, y, y * y, abs(y) ** 2.5, 1 / (y * y + 1), *curves])

    terms = [math.prod(factor() for _ in range(rng.randint(1, 2))) for _ in range(3)]
    leading = sum(v ** rng.choice([2, 4]) for v in variables) * rng.choice([0, 1, 1])
    return sum(rng.uniform(-5, 5) * term for term in terms) + leading


def test_no_point_is_cut_off_however_far_out_it_lies():
    rng, closed = random.Random(0), 0
    for _ in range(80):
        ranges = [rng.choice([FREE, NONNEGATIVE, (None, 2.5), (-1, 3), (-1, 1e12)]) for _ in "xy"]
        model, *variables = model_with(**dict(zip("xy", ranges, strict=True)))
        point = [
            min(max(rng.uniform(-1, 1) * 10 ** rng.randint(-1, 4), v.lb), v.ub) for v in variables
        ]
        for _ in range(rng.randint(1, 2)):
            function = random_function(rng, variables)
            value, magnitude = function.terms.value_and_magnitude(point)
            model.add_constraint(function <= value + 1e-13 * magnitude)
        box = bounds_from(model)
        assert all(span.lower <= x <= span.upper for span, x in zip(box, point, strict=True))
        closed += all(span.width < 1e11 for span in box)
    assert closed > 30
