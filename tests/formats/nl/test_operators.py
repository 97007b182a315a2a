"""Each operator against Python's own arithmetic and logic, and the ones that are refused."""

import math
from itertools import product

import pytest
from pytest import approx

import glmp
from formats.nl.writing import small
from glmp_core.modeling.feasibility import violations

ARITHMETIC = {
    "o1 o0 v0 n2 o2 v0 v1": lambda x, y: x + 2 - x * y,
    "o3 v0 o16 v1": lambda x, y: x / -y,
    "o2 o3 n1 n4 o5 n2 n3": lambda x, y: 2,
    "o5 v0 n3": lambda x, y: x**3,
    "o76 v0 n-0.3": lambda x, y: x**-0.3,
    "o77 v1": lambda x, y: y**2,
    "o78 n0.3 v1": lambda x, y: 0.3**y,
    "o5 v0 v1": lambda x, y: x**y,
    "o6 v0 v1": lambda x, y: max(x - y, 0),
    "o11 3 v0 v1 n1": lambda x, y: min(x, y, 1),
    "o12 2 v0 o12 1 v1": lambda x, y: max(x, y),
    "o15 v1": lambda x, y: abs(y),
    "o37 v1": lambda x, y: math.tanh(y),
    "o39 v0": lambda x, y: math.sqrt(x),
    "o40 v1": lambda x, y: math.sinh(y),
    "o42 v0": lambda x, y: math.log10(x),
    "o43 v0": lambda x, y: math.log(x),
    "o44 v1": lambda x, y: math.exp(y),
    "o45 v1": lambda x, y: math.cosh(y),
    "o47 v1": lambda x, y: math.atanh(y),
    "o50 v1": lambda x, y: math.asinh(y),
    "o52 o0 v0 n1": lambda x, y: math.acosh(x + 1),
    "o54 3 v0 s2 l-70000": lambda x, y: x + 2 - 70000,
    "o64 3 n5 n-0.5 n1 n0.25 n-2 v1": lambda x, y: {-0.7: -0.5 - 1, 0.9: 0.25 - 1.3}[y],
}
# Of a real x, an integer n and two binaries.
LOGIC = {
    "o72 o24 v2 n1 o23 v0 n1 n1": lambda x, n, a, b: not a or x <= 1,
    "o72 o24 v2 n0 o24 v0 n1.5 o28 v0 v1": lambda x, n, a, b: x >= n if a else x == 1.5,
    "o20 o34 o30 v2 n0 o21 o28 v0 n0 o23 v0 v1": lambda x, n, a, b: not a or 0 <= x <= n,
    "o72 o29 v0 n0 o24 v3 n1 n1": lambda x, n, a, b: x <= 0 or b,
    "o71 3 o23 v0 n-1 o24 v1 n2 o24 v0 n1.5": lambda x, n, a, b: x <= -1 or n == 2 or x == 1.5,
    "o70 3 o22 v1 n1.5 o30 v1 n0 o29 o0 v2 v3 n0": lambda x, n, a, b: n < 1.5 and n and a + b,
    "o73 o24 v2 n1 o29 o2 v1 v1 n1": lambda x, n, a, b: a == (n * n > 1),
    "o74 3 v1 v2 v3": lambda x, n, a, b: len({n, a, b}) == 3,
    "o75 3 v1 v2 v3": lambda x, n, a, b: len({n, a, b}) < 3,
    "o62 n2 o59 3 v2 v3 o23 v1 n0": lambda x, n, a, b: a + b + (n <= 0) >= 2,
    "o63 n1 o59 2 v2 v3": lambda x, n, a, b: a + b <= 1,
    "o66 n1 o59 2 v2 v3": lambda x, n, a, b: a + b == 1,
    "o67 n1 o59 2 v2 v3": lambda x, n, a, b: a + b < 1,
    "o68 n1 o59 2 v2 v3": lambda x, n, a, b: a + b > 1,
    "o69 n1 o59 2 v2 v3": lambda x, n, a, b: a + b != 1,
    "o24 n1 o60 3 v1 v2 v3": lambda x, n, a, b: [a, b].count(n) == 1,
    "o23 o35 o28 v1 n1 v0 o16 v0 n0": lambda x, n, a, b: (x if n >= 1 else -x) <= 0,
    "o23 o35 o24 v3 n0 n5 v0 n1": lambda x, n, a, b: (x if b else 5) <= 1,
    "o23 v2 n7": lambda x, n, a, b: True,
    "n0": lambda x, n, a, b: False,
}
KINDS = {"bounds": ["3", "3", "0 0 1", "0 0 1"], "integers": 3}


@pytest.mark.parametrize("tokens", ARITHMETIC)
def test_an_operator_has_its_value(tokens):
    terms = small(objective=tokens, bounds=["2 0.1", "3"]).objective.terms
    for point in ([0.4, 0.9], [2.5, -0.7]):
        assert terms.value(point) == approx(ARITHMETIC[tokens](*point), rel=1e-12)


@pytest.mark.parametrize("tokens", LOGIC)
def test_a_logical_constraint_allows_just_the_points_where_it_is_true(tokens):
    model = small(logical=tokens, **KINDS)
    assert len(model.variables) == 4
    for point in product([-1, 0, 0.5, 1.5], [-2, -1, 0, 1, 2], [0, 1], [0, 1]):
        assert (not violations(model, point, 1e-9)) == bool(LOGIC[tokens](*point)), point


def test_an_indicator_is_one_product():
    (row,) = small(logical="o72 o24 v2 n1 o23 v0 n1 n1", **KINDS).constraints
    assert (row.terms.is_polynomial, row.terms.degree) == (True, 2)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"objective": "o0 v0 o41 v0"}, "19: objective 0: glmp cannot state the operator sin"),
        ({"objective": "o13 v0"}, "the operator floor"),
        ({"objective": "f0 1 v0", "more": "F0 0 1 gamma"}, "the imported function gamma"),
        ({"objective": "o5 v0 v1"}, "base and exponent both vary"),
        ({"objective": "o35 o23 v0 n1 n2 n3"}, "`if` or `count` on a comparison"),
        ({"objective": "o35 v2 o43 v0 n0"}, "log(...) inside `if`"),
        ({"logical": "o20 v2 o23 o39 v0 n1"}, "sqrt(...) inside a condition"),
        ({"logical": "o22 v0 n1"}, "logical constraint 0: glmp cannot state a strict comparison"),
        ({"logical": "o73 v2 o23 v0 n1"}, "a strict comparison"),
    ],
)
def test_what_cannot_be_stated_is_refused_by_name(parts, message):
    with pytest.raises(glmp.UnsupportedError) as caught:
        small(**parts, **KINDS)
    assert message in str(caught.value)
