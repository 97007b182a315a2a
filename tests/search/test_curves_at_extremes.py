"""Models with curves on which a careless step makes a false claim, each with its optimum."""

import math

import pytest

import glmp
from glmp_core.formats import parse

CASES = {
    "a link in a linear row that shows a sign": (
        "minimize w + 0.001*a; z = a^2.5 * b^0.5; r: z + w >= 5;"
        "s: (w - 2)^(-1) * a^0.5 * b^0.3 <= 50; 3 <= a, b <= 4; 0 <= w <= 10",
        0.003,
    ),
    "a link below a bounded link, both in denominators": (
        "minimize a; inner = (a - 1) * b^0.5; outer = a * b^2 / inner; r: a / outer <= 5;"
        "1 <= a, b <= 4; 0 <= inner <= 9; 0 <= outer <= 2",
        2.0,
    ),
    "a link of open variables": (
        "minimize a^6 + w^4 - w^3 - 128*z; y = a * b^1.5; z = y * a^2; a >= 1; 0.5 <= b <= 1",
        -4096 - 27 / 256,
    ),
    "a negative factor with one huge slope": (
        "minimize -(1e12*k + y) * (1e12*k + u); r: y + v >= -1; s: u + v >= -1;"
        "t: 1e12*k + y <= 1; q: 1e12*k + u <= 1; 0 <= k <= 1; 0 <= v <= 4; -9 <= y, u <= 9",
        -25.0,
    ),
    "curves that cancel": ("minimize log(x + 1) - log(x + 1) + x; 1 <= x <= 2", 1.0),
    "curves that cancel but for rounding": (
        "minimize x; r: 0.1*log(x + 1) + 0.2*log(x + 1) <= 0.3*log(x + 1); 2 <= x <= 4",
        2.0,
    ),
    "curves that nearly cancel": (
        "minimize x; r: 1000.1*log(x + 1) - 1000*log(x + 1) <= 0.1*log(3); 2 <= x <= 4",
        2.0,
    ),
    "a slope that flattens far out": ("minimize 1e-13*x - log(x); x >= 1", 1 - math.log(1e13)),
}


@pytest.mark.parametrize("backend", ["auto", "glop"])
@pytest.mark.parametrize("case", CASES)
def test_the_bound_holds_and_the_point_is_near_it(case, backend):
    text, optimum = CASES[case]
    result = parse(text.replace(";", "\n")).solve(backend=backend, node_limit=3000)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=3e-6, abs=3e-6)
    assert result.bound <= optimum


@pytest.mark.parametrize("unit", [1e-30, 1e-12, 1.0, 1e20])
def test_a_geometric_program_has_one_point_in_any_unit(unit):
    text = f"minimize {unit}*x*y + {unit}/(x*y^2) + {unit}*y\nx >= 0\ny >= 0"
    result = parse(text).solve()
    assert result.status == "optimal"
    assert result.objective / unit == pytest.approx(3, rel=1e-5)


@pytest.mark.parametrize("backend", ["auto", "glop"])
def test_a_value_below_all_doubles_is_no_proof_of_infeasibility(backend):
    m = glmp.Model()
    x = m.add_variable(800, 900)
    m.add_constraint((glmp.exp(-x) + glmp.exp(-2 * x)) ** -0.001 >= 2.34)  # holds from x = 851
    m.minimize(x)
    result = m.solve(backend=backend, node_limit=20)
    assert result.status != "infeasible" and result.bound <= 851


def test_an_exponential_under_a_huge_side_bounds_its_argument():
    m = glmp.Model()
    x = m.add_variable(0)
    m.add_constraint(glmp.exp(x) <= 1e60)
    m.maximize(x)
    result = m.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(138.155106))


@pytest.mark.parametrize("backend", ["auto", "glop"])
def test_a_point_one_rounding_from_a_pole_is_not_proved_optimal(backend):
    model = parse(
        "variables a, b, c, d\n"
        "minimize (c + a) * (c + 0.7) * (-0.7 b + 1.6 d + 3)^(-0.7) * (b - 0.8 a + 1.8)^1.3"
        " - (b + c + 0.4)^1.3 * (2 d - 0.2) * (-1.9 c - 0.6 a + 3.1)^(-1) * (2 a - 0.2 b - 1.2)\n"
        "(0.9 b + 0.35) * (c + 1.9) <= 3.553\n"
        "1 <= a <= 2\n0 <= b <= 4\n0 <= c <= 1\n4.9999986 <= d <= 5\ninteger c, d"
    )
    result = model.solve(backend=backend, node_limit=2000)
    assert (result.status, result.bound) == ("unresolved", -math.inf)
    assert "-1.9 c - 0.6 a + 3.1 is zero" in result.message
