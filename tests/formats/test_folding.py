"""What a reader works out lies within its recorded error of what the decimals as typed give."""

import random
import re
from fractions import Fraction

import pytest

from glmp_core.formats import parse
from glmp_core.modeling.terms.rounding import IMPLIED, error_of

NUMBERS = ["0.1", "0.2", "0.3", "1.1", "3.3", "3", "7", "1e7", "10000000.3", "0.7"]


def typed(text, x=0):
    exact = re.sub(r"[0-9][0-9.e]*", r"Fraction('\g<0>')", text).replace("^", "**")
    return eval(exact, {"Fraction": Fraction, "x": x})


def arithmetic(rng, depth):
    if not depth:
        return rng.choice(NUMBERS)
    left, right = arithmetic(rng, depth - 1), arithmetic(rng, rng.randrange(depth))
    form = rng.choice(["{} + {}", "{} - {}", "-({}) * ({})", "({}) / {2}", "({})^2", "{2}^-1"])
    return re.sub(r"\{2\}", rng.choice(NUMBERS), form).format(left, right)


def allowed(terms, key, value):
    return Fraction(terms.errors.get(key, error_of(value, terms.rounding)))


def assert_row_holds_the_truth(row, side, slope, shift):
    """The row, less its side, against slope * x + shift."""
    terms, value = row.terms, row.terms.linear.get(0, 0.0)
    assert abs(Fraction(value) - slope) <= allowed(terms, (0,), value)
    room = allowed(terms, (), terms.constant) + Fraction(error_of(side))
    assert abs(Fraction(terms.constant) - Fraction(side) - shift) <= room * Fraction(1.001)


def test_rows_of_glmp():
    rng = random.Random(0)
    for _ in range(400):
        a, b, c, d = (arithmetic(rng, rng.randrange(4)) for _ in range(4))
        left = f"({a}) * x + {rng.choice(NUMBERS)} * x - ({b}) * x + {c}"
        (row,) = parse(f"c: {left} <= {d}").constraints
        shift = typed(left) - typed(d)
        assert_row_holds_the_truth(row, row.upper, typed(left, 1) - typed(left), shift)


def test_bounds_of_glmp():
    rng = random.Random(1)
    for _ in range(400):
        slope, shift, side = rng.choice(NUMBERS), arithmetic(rng, 1), arithmetic(rng, 2)
        model = parse(f"{slope} x + {shift} <= {side}")
        bound, (_, error) = model.variables[0].ub, model.columns.bound_errors.get(0, (0, 0))
        truth = (typed(side) - typed(shift)) / typed(slope)
        assert abs(Fraction(bound) - truth) <= max(error, IMPLIED * abs(bound) * 1.001)


def test_rows_of_lp():
    rng = random.Random(2)
    for _ in range(200):
        a, b, c, d, e, f = rng.choices(NUMBERS, k=6)
        text = f"min\nst\n{a} x - {b} x + {c} x + {d} - {e} <= {f}\nend"
        (row,) = parse(text, "lp").constraints
        slope, shift = typed(f"{a} - {b} + {c}"), typed(f"{d} - {e} - {f}")
        assert_row_holds_the_truth(row, row.upper, slope, shift)


def test_a_range_of_mps():
    rows = "ROWS\n N o\n L c\nCOLUMNS\n x c 1\nRHS\n r c 10000000.3\nRANGES\n r c 1e7\nENDATA"
    (row,) = parse(rows, "mps").constraints
    assert row.lower != 0.3
    assert_row_holds_the_truth(row, row.lower, 1, Fraction(-3, 10))


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("c: (2 + 1) x - 6/3 y + x + 2^3 <= 10 - 1\n2 x <= 8 + 2", "glmp"),
        ("c: 0.1 x + 0.3 y + 0.7 <= 1/3\n0.3 x <= 0.9", "glmp"),
        ("ROWS\n L c\nCOLUMNS\n x c 1\n y c 1\nQCMATRIX c\n x y 1.5\n y x 1.5\nENDATA", "mps"),
    ],
)
def test_nothing_is_recorded_where_nothing_is_lost(text, format):
    model = parse(text, format)
    assert (model.constraints[0].terms.errors, model.columns.bound_errors) == ({}, {})
