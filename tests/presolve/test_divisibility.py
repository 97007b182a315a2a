"""The gcd test refutes rows that no whole numbers meet, and no others."""

import itertools
import random
from fractions import Fraction

import pytest

from glmp_core import solve
from glmp_core.presolve.divisibility import indivisible_rows
from small_models import assert_solves_to, model_with, whole

OPEN = whole(0, None)
INDIVISIBLE = {
    "odd and even": lambda a, b, c, s: [2 * a - 2 * b == 1],
    "decimals": lambda a, b, c, s: [0.2 * a - 0.4 * b == 0.1],
    "products": lambda a, b, c, s: [2 * a * b - 4 * c * c == 1],
    "a factored product": lambda a, b, c, s: [(2 * a + 4) * (b - c) == 7],
    "a narrow range": lambda a, b, c, s: [(6 * a - 9 * b).between(1, 2)],
    "two inequalities": lambda a, b, c, s: [6 * a - 9 * b >= 1, 6 * a - 9 * b <= 2],
    "a slack too small to help": lambda a, b, c, s: [4 * a - 4 * b + s == 2],
    "two rows together": lambda a, b, c, s: [a == 2 * b, a == 2 * c + 1],
}


@pytest.mark.parametrize("kind", INDIVISIBLE)
def test_indivisible_rows_are_infeasible_with_no_search(kind):
    model, a, *others = model_with(a=OPEN, b=OPEN, c=OPEN, s=(0, 1))
    model.add_constraint(INDIVISIBLE[kind](a, *others), name="parity")
    model.minimize(a)
    result = solve(model, node_limit=10)
    assert (result.status, result.nodes) == ("infeasible", 0)
    assert "no whole numbers meet parity[0]" in result.message


@pytest.mark.parametrize(
    ("row", "least"),
    [
        (lambda a, b, s: 0.1 * a - 0.2 * b == 0.3, 3),
        (lambda a, b, s: 1.1 * a - 2.2 * b == 1.1 + 2.2, 3),
        (lambda a, b, s: a / 3 - 2 * b / 3 == 1, 3),
        (lambda a, b, s: 4 * a - 4 * b + s == 5, 1),
    ],
)
def test_rows_that_divide_as_typed_are_solved(row, least):
    model, a, b, s = model_with(a=OPEN, b=OPEN, s=(0, 1))
    model.add_constraint(row(a, b, s))
    model.minimize(a)
    assert_solves_to(model, least)


def test_random_systems_are_refuted_only_if_enumeration_finds_no_point():
    rng, refuted = random.Random(0), 0
    for _ in range(300):
        model, *x = model_with(**dict.fromkeys("abc", whole(-500, 500)))
        unit = Fraction(1, rng.choice([1, 10, 100]))
        rows = [
            ([rng.choice([2, 3]) * rng.randint(-3, 3) for _ in x], rng.randint(-6, 6))
            for _ in range(rng.randint(1, 2))
        ]
        for weights, side in rows:
            total = sum(float(w * unit) * v for w, v in zip(weights, x, strict=True))
            model.add_constraint(total == float(side * unit))
        if indivisible_rows(model, 1e-6):
            refuted += 1
            assert not any(
                all(u * a + v * b + w * c == side for (u, v, w), side in rows)
                for a, b, c in itertools.product(range(-6, 7), repeat=3)
            )
    assert refuted > 50
