"""Everyday models with curves, typed without bounds. The convex ones need next to no tree.

Each optimum has a closed form, or is the one that SCIP finds.
"""

import math
import random

import numpy as np
import pytest

import glmp
from glmp_core.formats import parse
from small_models import assert_solves_to

RISK = "sqrt(0.04a^2 + 0.09b^2 + 0.0625c^2 + 0.01d^2 + 0.024a*b + 0.02a*c + 0.03b*c)"
RETURN, BUDGET = "0.08a + 0.12b + 0.1c + 0.05d", "a + b + c + d = 1; a, b, c, d >= 0"
CONVEX = {
    "order quantity with backlog": (
        "minimize 54600/q + 0.7 (q - s)^2/(2q) + 2.5 s^2/(2q); s <= q; q, s >= 0",
        math.sqrt(2 * 54600 * 0.7 * 2.5 / 3.2),
    ),
    "gravel box": ("minimize 40/(l*w*h) + 40 l*h + 20 w*h + 10 l*w; l, w, h >= 0", 100),
    "can": ("minimize 2r*(r + h); r^2*h >= 54; r, h >= 0", 54),
    "largest room": (
        "maximize h*w*d; 2(h*w + h*d) <= 200; w*d <= 60; 0.5 <= h/w <= 2; 0.5 <= d/w <= 2; "
        "h, w, d >= 0",
        100 * math.sqrt(15),
    ),
    "compressor stages": (
        "minimize (a/1.2)^0.286 + (b/a)^0.286 + (64/b)^0.286; a, b >= 0",
        3 * (64 / 1.2) ** (0.286 / 3),
    ),
    "cantilever": (
        "minimize a + b + c; 61/a^3 + 37/b^3 + 19/c^3 <= 1; a, b, c >= 0",
        (61**0.25 + 37**0.25 + 19**0.25) ** (4 / 3),
    ),
    "Cobb-Douglas profit": (
        "maximize 20 k^0.25*l^0.4*m^0.2 - 1.5k - 2.2l - 0.9m; k, l, m >= 0",
        0.15 * (20 * (0.25 / 1.5) ** 0.25 * (0.4 / 2.2) ** 0.4 * (0.2 / 0.9) ** 0.2) ** (1 / 0.15),
    ),
    "a plant that stays shut": ("maximize sqrt(k*l) - k - l + 3; k, l >= 0", 3),
    "value at risk": (f"maximize {RETURN} - 1.645 {RISK}; {BUDGET}", -0.0765407),
    "Weber point": (
        "minimize sqrt(x^2 + y^2) + sqrt((x - 2)^2 + y^2) + sqrt((x - 1)^2 + (y - 3)^2)",
        3 + math.sqrt(3),
    ),
    "Weber point at a customer": (
        "minimize 5 sqrt((x - 1)^2 + (y - 1)^2) + sqrt((x - 4)^2 + (y - 5)^2) + sqrt(x^2 + y^2)",
        5 + math.sqrt(2),
    ),
    "a disc as a row": ("maximize x + y; sqrt((x - 1)^2 + y^2 + 9) <= 5", 1 + 4 * math.sqrt(2)),
    "queueing delay": (
        "minimize a/(10.5 - a) + b/(7.2 - b) + c/(4.4 - c); a + b + c = 15; "
        "0 <= a <= 10.5; 0 <= b <= 7.2; 0 <= c <= 4.4",
        (10.5**0.5 + 7.2**0.5 + 4.4**0.5) ** 2 / 7.1 - 3,
    ),
    "logistic regression": (
        "minimize log(1 + exp(-a - 1.5b)) + log(1 + exp(a + 0.5b)) + log(1 + exp(-a - 0.2b)) "
        "+ log(1 + exp(a - 1.1b)) + log(1 + exp(a + 1.9b)) + log(1 + exp(-a - 2.5b))",
        3.638134,
    ),
    "prices under a capacity": (
        "maximize 200 (p - 2.5)*exp(-0.3p) + 150 (q - 4)*exp(-0.2q); "
        "200 exp(-0.3p) + 150 exp(-0.2q) <= 45; p, q >= 0",
        232.27783,
    ),
    "a huge volume": ("minimize 2(a*b + b*c + a*c); a*b*c >= 8e12; a, b, c >= 0", 2.4e9),
    "a tiny volume": ("minimize 1e10 (x + y + z); x*y*z >= 1e-30; 0 <= x, y, z <= 1", 3),
    "average cost": ("minimize (500 + 3.2q + 0.015q^2)/q; q >= 0", 3.2 + 2 * math.sqrt(7.5)),
}
OTHERS = {
    "Sharpe ratio": (f"maximize ({RETURN} - 0.02)/{RISK}; {BUDGET}", 0.5541617),
    "increasing returns": ("maximize k^0.7*l^0.8 - k - l; 0 <= k, l <= 100", 800),
    "increasing returns on a budget": (
        "maximize 3 k^0.6*l^0.7 - k; 1.5k + 2l <= 40; k, l >= 0",
        60.036693,
    ),
    "a log times a root on a budget": (
        "maximize x + log(1 + y)*x^0.3; x + y <= 4.5; x, y >= 0",
        4.6153184,
    ),
    "a norm that is pushed up": ("maximize sqrt(x^2 + y^2) - x; -3 <= x <= 9; -1 <= y <= 4", 8),
    "the root of a saddle": ("minimize sqrt(x^2 + y^2 + 3x*y + 10); -3 <= x, y <= 3", 1),
    "a square over a negative number": ("minimize x^2/y; 1 <= x <= 2; -4 <= y <= -1", -4),
    "a design with a size of zero": ("minimize x*y*z + x + 4/y + y + z; x, y, z >= 0", 4),
    "a signomial": ("minimize x*y + 8/x - sqrt(y); 1 <= x <= 8; 0.001 <= y <= 1", 0.96875),
    "whole sizes": ("minimize 30/(m*n) + m + 2n; m, n >= 1; integer m, n", 11.75),
    "chemical equilibrium": (
        "minimize a*(-6.089 + log(a/(a + b + c))) + b*(-17.164 + log(b/(a + b + c))) "
        "+ c*(-34.054 + log(c/(a + b + c))); a + 2b + 2c = 2; c <= 0.7; a, b, c >= 0.0001",
        -29.642535,
    ),
    "logit prices": (
        "maximize ((p - 2.5)*exp(3 - 0.6p) + (q - 4)*exp(4.2 - 0.5q) + (r - 1)*exp(1.1 - 0.7r))"
        "/(1 + exp(3 - 0.6p) + exp(4.2 - 0.5q) + exp(1.1 - 0.7r)); p, q, r >= 0",
        2.5635146,
    ),
    "a huge cap": ("maximize x + y + z; x*y*z <= 1e30; 1e9 <= x, y, z <= 1e13", 1.002e12),
    "advertising": ("maximize (p - 4)*900*p^(-2.1)*a^0.2 - a; p >= 4; a >= 0", 63.73932),
}


def model_of(text):
    return parse(text.replace("; ", "\n"))


@pytest.mark.parametrize("kind", CONVEX)
def test_a_convex_model_closes_near_the_root(kind):
    text, optimum = CONVEX[kind]
    assert_solves_to(model_of(text), optimum, node_limit=15)


@pytest.mark.parametrize("kind", OTHERS)
def test_a_model_that_only_looks_convex_keeps_its_optimum(kind):
    text, optimum = OTHERS[kind]
    assert_solves_to(model_of(text), optimum)


def test_a_geometric_program_takes_a_start_and_meets_its_bounds_exactly():
    model = model_of("minimize 40/(l*w) + l*w^2 + l; 0 <= l <= 2.4; w >= 0")
    assert glmp.solve(model, start={"l": 2, "w": 4}, node_limit=0).objective <= 39
    assert glmp.solve(model).values["l"] == 2.4


def test_an_impossible_design_is_infeasible():
    model = model_of("minimize x + y; x*y*z >= 30; x*y + z <= 10; x, y, z >= 0")
    assert glmp.solve(model).status == "infeasible"


@pytest.mark.parametrize("seed", range(4))
def test_a_portfolio_of_least_risk_matches_its_closed_form(seed):
    rng = np.random.default_rng(seed)
    covariance = np.cov(rng.normal(size=(8, 40)) * rng.uniform(0.01, 1, size=(8, 1)))
    model = glmp.Model()
    x = model.add_variables(8)
    model.add_constraint(x.sum() == 1)
    model.minimize(glmp.sqrt(x @ covariance @ x))
    least = np.linalg.inv(covariance).sum() ** -0.5
    assert assert_solves_to(model, least, node_limit=15).bound <= least


@pytest.mark.parametrize("seed", range(8))
def test_profit_under_random_exponents_matches_its_closed_form(seed):
    rng, model = random.Random(seed), glmp.Model()
    powers = [rng.randint(5, 30) / 100 for _ in range(rng.randint(2, 3))]
    prices = [rng.randint(5, 30) / 10 for _ in powers]
    x = [model.add_variable(0) for _ in powers]
    output = math.prod(v**power for v, power in zip(x, powers, strict=True))
    model.maximize(9 * output - sum(v * price for v, price in zip(x, prices, strict=True)))
    rest, rate = (
        1 - sum(powers),
        math.prod((a / p) ** a for a, p in zip(powers, prices, strict=True)),
    )
    most = rest * (9 * rate) ** (1 / rest)
    assert assert_solves_to(model, most, node_limit=15).bound >= most


def test_the_best_sharpe_ratio_of_many_assets_matches_its_closed_form():
    rng, riskless = np.random.default_rng(0), 0.03
    covariance = np.cov(rng.normal(size=(12, 200))) / 25
    weights = np.append(rng.uniform(0.05, 0.15, 11), 0.002)
    weights /= weights.sum()
    gains = 20 * covariance @ weights  # then these weights are the best
    model = glmp.Model()
    x = model.add_variables(12, lb=0)
    model.add_constraint(x.sum() == 1)
    model.maximize(((gains + riskless) @ x - riskless) / glmp.sqrt(x @ covariance @ x))
    assert_solves_to(model, 20 * math.sqrt(weights @ covariance @ weights), node_limit=200)


def test_bounds_that_the_rows_imply_serve_as_well_as_stated_ones():
    text = "minimize sqrt(x^2 + y^2)*(9 - x) - x*max(x, y + 2); 2x + 4y <= 16; x, y >= 0"
    implied, stated = (
        assert_solves_to(model_of(text + bounds), -56) for bounds in ("", "; x <= 8; y <= 4")
    )
    assert implied.lp_solves <= stated.lp_solves + 2
