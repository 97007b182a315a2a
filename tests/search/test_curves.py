"""Small models with each kind of curve, against their known optima."""

import contextlib
import itertools
import math
from fractions import Fraction

import pytest

import glmp
from glmp import exp, log, maximum, minimum, sqrt

INF = math.inf
# Each is minimised over x and y in the given range.
CASES = {
    "order quantity": (lambda x, y: 8 / x + 2 * x + y, (0, INF), 8),
    "entropy": (lambda x, y: x * log(x) + 2 * y * log(y), (0, 1), -3 / math.e),
    "concave root": (lambda x, y: sqrt(x) + sqrt(y) - 0.4 * x - 0.2 * y, (0, 9), -0.6),
    "exponential": (
        lambda x, y: exp(x) - 2 * x + 0.5**y + y * math.log(2),
        (-INF, INF),
        3 - math.log(4),
    ),
    "far exponential": (lambda x, y: exp(x - 30) - x + abs(y), (-INF, INF), -29),
    "log utility": (lambda x, y: x / 1000 - log(x) + y, (0, INF), 1 - math.log(1000)),
    "absolute values": (lambda x, y: abs(x - 1) - abs(y - 1) + abs(x * y), (-2, 3), -2),
    "largest": (lambda x, y: maximum(x * x, (x - 2) ** 2, y, 1 - y), (-5, 5), 1),
    "least": (lambda x, y: minimum(x + 1, y * y - 3, 2 - x * y), (-2, 2), -3),
    "negative side": (lambda x, y: x**-2 - 1 / y, (-4, -1), 1 / 16 + 1 / 4),
    "even pole inside": (lambda x, y: x**-2 + x * x + y * y, (-3, 2), 2),
    "one ratio": (lambda x, y: (x - 2 * y + 1) / (x + y + 2), (0, 4), -7 / 6),
    "negative denominator": (lambda x, y: (x + y) / (y - 5), (0, 4), -8),
    "two ratios": (lambda x, y: x / y + 4 * y / x + x, (1, 5), 4 * math.sqrt(2)),
    "domain of a root": (lambda x, y: sqrt(x * y - 4) + 3 * x + 3 * y, (0, 9), 12),
    "curve of a ratio": (lambda x, y: sqrt(x / y) + y / x + y, (1, 5), 1 + 3 / 4 ** (1 / 3)),
    "curve of a maximum": (lambda x, y: exp(maximum(x, 2 - x, y)), (0, 3), math.e),
    "nested": (lambda x, y: log(exp(x) + exp(-x) + y**1.5), (0, 3), math.log(2)),
}


def model_of(case):
    function, (lower, upper), _ = CASES[case]
    m = glmp.Model()
    m.minimize(function(*m.add_variables(2, lb=lower, ub=upper)))
    return m


def assert_proved(result, optimum):
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=2e-6, abs=2e-6)
    assert result.bound <= optimum


@pytest.mark.parametrize("backend", ["auto", "glop"])
@pytest.mark.parametrize("case", CASES)
def test_the_known_optimum_is_proved(case, backend):
    assert_proved(model_of(case).solve(backend=backend, node_limit=3000), CASES[case][2])


@pytest.mark.parametrize("case", ["concave root", "entropy", "one ratio"])
@pytest.mark.parametrize(
    "options",
    [
        *({"backend": name} for name in ("simplex", "pdlp")),
        *({"relaxation": name} for name in ("spectral", "mccormick", "rlt")),
        *({"branching": name} for name in ("largest-error", "longest-edge", "pseudocost")),
        *({"node_selection": name} for name in ("best-bound", "depth-first")),
    ],
    ids=str,
)
def test_every_backend_and_rule_works_with_curves(case, options):
    assert_proved(model_of(case).solve(**options), CASES[case][2])


@pytest.mark.parametrize("spelling", ["u / d", "t * d >= u"])
def test_one_linear_ratio_needs_no_tree(spelling):
    m = glmp.Model()
    x = m.add_variables(4, lb=0, ub=4)
    m.add_constraint([3, 1, 4, 2] @ x <= 11)
    u, d = [1, -2, 5, -3] @ x + 1, [1, 1, 2, 7] @ x + 2
    if spelling == "u / d":
        m.minimize(u / d)
    else:
        m.minimize(t := m.add_variable(-100, 100))
        m.add_constraint(t * d >= u)
    result = m.solve()
    assert_proved(result, -7 / 6)
    assert result.nodes == 1


@pytest.mark.parametrize("function", [log, sqrt, lambda y: 1 / (y + 2) ** 0.5])
def test_a_model_that_is_undefined_everywhere_is_infeasible(function):
    m = glmp.Model()
    m.minimize(function(m.add_variable(-5, -2)))
    assert m.solve().status == "infeasible"


def test_a_whole_point_at_a_pole_is_left_out():
    m = glmp.Model()
    n = m.add_variable(-3, 3, integer=True)
    m.minimize(1 / n)
    assert_proved(m.solve(), -1)


@pytest.mark.parametrize("span", [(-2, 0), (0, 2), (-2, 2), (-7, 40)])
@pytest.mark.parametrize(
    "function",
    [
        lambda x, n: (x + 2) / n - n,
        lambda x, n: x / n + x,
        lambda x, n: (x + 2) / (n - 1) + n * x,
        lambda x, n: 3 / (2 - n) + x / (0.5 * n),
    ],
)
def test_a_whole_divisor_may_range_over_zero(function, span):
    m = glmp.Model()
    m.minimize(function(m.add_variable(-1, 3), m.add_variable(*span, integer=True)))
    values = []
    for point in itertools.product((-1, 3), range(span[0], span[1] + 1)):  # each is linear in x
        with contextlib.suppress(ZeroDivisionError):
            values.append(function(*map(Fraction, point)))
    assert_proved(m.solve(node_limit=500), float(min(values)))


def test_a_search_with_curves_resumes_from_its_checkpoint(tmp_path):
    m = glmp.Model()
    x = m.add_variables(5, lb=1, ub=9)
    m.add_constraint([3, 5, 4, 6, 7] @ x >= 101)
    m.add_constraint([7, 2, 6, 1, 4] @ x >= 83)
    m.minimize(math.prod((x[k] + x[k - 1] / 3) ** (1 + k / 7) for k in range(5)))
    first = m.solve(checkpoint=tmp_path / "saved", node_limit=4)
    second = m.solve(checkpoint=tmp_path / "saved")
    assert first.status == "node_limit"
    assert "resumed after 4 nodes" in second.message and "from the root" not in second.message
    assert second.objective == pytest.approx(m.solve().objective)
