"""A pole, or a best value that no point attains, gives no proof and a message that names it."""

import math

import pytest

from glmp_core import solve
from glmp_core.formats import parse
from small_models import assert_solves_to


def model_of(text):
    return parse(text.replace("; ", "\n"))


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("minimize 1/x; -1 <= x <= 2", "1 / x in the objective"),
        ("minimize log(x); 0 <= x <= 1", "log(x) in the objective"),
        ("maximize x^(-0.5) + y; 0 <= x, y <= 1", "x^(-0.5) in the objective"),
        ("maximize (x + 1)/(x - y); 0 <= x, y <= 2", "1 / (x - y) in the objective"),
        ("minimize 1/x - 1/y; 0 <= x, y <= 1", "1 / y in the objective"),
        ("maximize y; reach: y <= 1/x; 0 <= x <= 1", "1 / x in reach"),
    ],
)
def test_a_pole_is_named_and_leaves_no_bound(text, term):
    model = model_of(text)
    result = solve(model, node_limit=500)
    assert result.status == "unresolved" and term in result.message
    assert result.bound == (math.inf if model.maximizing else -math.inf)


def test_a_pole_that_holds_every_point_of_the_rows_is_named():
    result = solve(model_of("minimize 1/(x - y); x = y; 0 <= x, y <= 1"), node_limit=500)
    assert (result.status, result.objective) == ("unresolved", None)
    assert "1 / (x - y)" in result.message


@pytest.mark.parametrize(
    ("text", "term", "limit"),
    [
        ("minimize exp(x)", "x falls in exp(x)", 0),
        ("minimize 1/x; x >= 1", "x grows in 1 / x", 0),
        ("minimize 1/n; n >= 1; integer n", "n grows in 1 / n", 0),
        ("minimize x^(-0.1) + y; x >= 1; y >= 0", "x grows in x^(-0.1)", 0),
        ("minimize exp(-x) + y; y >= 0", "x grows in exp(-x)", 0),
        ("minimize log(1 + exp(x))", "x falls in log(exp(x) + 1)", 0),
        ("minimize -x/(1 + x); x >= 0", "x grows in 1 / (x + 1)", -1),
        ("minimize 100 exp(-0.3 x) - 100; x >= 0", "x grows in exp(-0.3 x)", -100),
    ],
)
def test_a_limit_that_is_never_reached_is_named_and_bounds_stay_below_it(text, term, limit):
    result = solve(model_of(text), node_limit=500)
    assert result.status == "unresolved" and term in result.message
    assert result.bound <= limit <= result.objective


def test_a_slope_that_fades_far_out_gives_no_bound():
    result = solve(model_of("maximize log(x); y >= x^2; x >= 1; y >= 0"), node_limit=500)
    assert (result.status, result.bound) == ("unresolved", math.inf)


def test_a_finite_limit_at_the_edge_of_a_domain_is_met_within_the_gap():
    result = assert_solves_to(model_of("maximize x * log(x); 0 <= x <= 0.5"), 0)
    assert result.values["x"] > 0 and result.bound >= 0


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("minimize x^2/sqrt(x) + x + y; 0 <= x <= 5; 1 <= y <= 2", 1),
        ("minimize max(0, 1 - x); x >= 0", 0),
        ("maximize x/(x + y); x >= 1; 0 <= y <= 1", 1),
        ("minimize 5 + y * exp(-x); x >= 0; 0 <= y <= 1", 5),
        ("minimize 1/x; x + y <= 1e9; x, y >= 1", 1e-9),
        ("minimize 12.5 m + 140/(m - 3.5); m >= 3.5", 43.75 + 2 * math.sqrt(1750)),
    ],
)
def test_a_best_value_that_points_attain_or_crowd_at_is_proved(text, optimum):
    assert_solves_to(model_of(text), optimum)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("maximize sqrt(3.3 - 1.1 n) + 5 n; 0 <= n <= 5; integer n", 15),
        ("maximize (3.3 - 1.1 x)^1.5 + x; 3 <= x <= 5", 3),
        ("maximize a + b + x; x <= sqrt(0.3 - 0.1 a - 0.2 b); binary a, b", 2),
    ],
)
def test_a_root_is_defined_where_its_argument_is_zero_as_typed(text, optimum):
    assert_solves_to(model_of(text), optimum)


def test_a_point_that_only_rounding_keeps_off_a_pole_is_passed_over():
    text = "maximize 1.05^(-0.65x - 0.28) + (2.3y + 0.1x + 1.97)^-0.5; 1.6 <= x <= 2.6; y <= 2"
    result = solve(model_of(text), node_limit=100)
    assert result.bound == math.inf and math.isfinite(result.objective)


@pytest.mark.parametrize("backend", ["auto", "glop"])
@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("maximize (x + 1)/(x - y); 0 <= x, y <= 5", 6),
        ("minimize x*y/(0.9y - 0.9x); -2 <= x <= 3; -2 <= y <= -1", -2 / 0.9),
        ("maximize (x + y)/(0.1x + 0.4y - 0.3); -2 <= x <= 3; 0 <= y <= 1", 10),
        (
            "minimize x/(0.5x + 0.8); min(-3.2y - 0.4, 0.1y - 2.2x - 0.6)/(1.1y - 0.5x + 0.5) "
            ">= 7.2; 1 <= x <= 4; 0 <= y <= 3",
            2 / 1.8,
        ),
    ],
)
def test_a_denominator_of_integers_may_pass_through_zero(text, optimum, backend):
    assert_solves_to(model_of(f"{text}; integer x, y"), optimum, backend=backend, node_limit=100)
