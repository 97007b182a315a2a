"""A small model kept as the text that a user types, which is both Python and .glmp.

The solver gets the text through either door, and the judge evaluates it in exact fractions.
"""

import math
import operator
import re
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from glmp_core import Model
from glmp_core.formats import parse
from glmp_core.modeling.functions import exp, log, maximum, minimum, sqrt

NUMERAL = re.compile(r"(?<![\w.])\d+\.?\d*")
RELATIONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
ON_EXPRESSIONS = {"log": log, "exp": exp, "sqrt": sqrt, "max": maximum, "min": minimum}
ON_FLOATS = {"log": np.log, "exp": np.exp, "sqrt": np.sqrt, "max": np.maximum, "min": np.minimum}
ON_FRACTIONS = {
    **{name: lambda y, curve=ON_FLOATS[name]: curve(float(y)) for name in ("log", "exp", "sqrt")},
    "Fraction": Fraction,
}


class Column(NamedTuple):
    name: str
    lower: Fraction
    upper: Fraction
    integer: bool = False


class Row(NamedTuple):
    left: str
    relation: str
    right: str

    def __str__(self):
        return " ".join(self)


@dataclass
class Typed:
    columns: list[Column]
    rows: list[Row]
    objective: str
    maximizing: bool
    planted: dict[str, Fraction] | None  # a feasible point, or None where there is none
    node_limit: int = 2000
    has_curves: bool = False  # then it can be evaluated only in floats
    has_poles: bool = False  # then it may be unbounded
    unit: float = 1.0  # errors in the objective are relative down to this size
    links: dict[str, str] = field(default_factory=dict)  # variables that a row defines, inner first

    def text(self, labelled=True):
        """Without a label, a linear row of one variable is read as a bound."""
        lines = [f"variables {', '.join(column.name for column in self.columns)}"]
        lines.append(f"{'maximize' if self.maximizing else 'minimize'} {self.objective}")
        lines += [f"r{i}: {row}" if labelled else str(row) for i, row in enumerate(self.rows)]
        for name, lower, upper, integer in self.columns:
            lines.append(f"{spelt(lower)} <= {name} <= {spelt(upper)}")
            lines += [f"integer {name}"] * integer
        return "\n".join(lines) + "\n"

    def in_python(self):
        model, names = Model(), dict(ON_EXPRESSIONS)
        for name, lower, upper, integer in self.columns:
            names[name] = model.add_variable(float(lower), float(upper), integer=integer, name=name)
        for row in self.rows:
            model.add_constraint(eval(str(row), names))
        (model.maximize if self.maximizing else model.minimize)(eval(self.objective, names))
        return model

    def value(self, formula, point):
        """Exact for a polynomial. With curves it is a float, and NaN where undefined."""
        if not self.has_curves:
            return exactly(formula, point)
        with np.errstate(all="ignore"):
            value = eval(formula, ON_FLOATS | {name: np.float64(v) for name, v in point.items()})
        return float(value) if np.isfinite(value) else np.nan

    def accurate_value(self, formula, point):
        """Sums and products are exact also among curves, so that terms which cancel do so fully."""
        if self.has_curves and math.isfinite(self.value(formula, point)):
            with np.errstate(all="ignore"), suppress(ArithmeticError, TypeError):  # complex
                if math.isfinite(value := float(exactly(formula, point))):
                    return value
        return self.value(formula, point)

    def miss(self, row, point):
        excess = self.value(row.left, point) - self.value(row.right, point)
        return {"<=": excess, ">=": -excess, "==": abs(excess)}[row.relation]


WAYS = {
    "Python": Typed.in_python,
    ".glmp": lambda typed: parse(typed.text()),
    ".glmp without labels": lambda typed: parse(typed.text(labelled=False)),
}


def exactly(formula, point):
    names = {name: Fraction(value) for name, value in point.items()}
    return eval(NUMERAL.sub(r"Fraction('\g<0>')", formula), ON_FRACTIONS | names)


def magnitude(formula, point):
    """The sum of a polynomial's terms before they cancel."""
    return exactly(formula.replace("-", "+"), {name: abs(value) for name, value in point.items()})


def spelt(number):
    """A decimal fraction, with all its digits."""
    if abs(number) == math.inf:
        return str(number)
    number = Fraction(number)
    return f"{Context(prec=80).divide(Decimal(number.numerator), number.denominator):f}"


def added(terms):
    return " + ".join(terms).replace("+ -", "- ")


def decimal(rng, largest, digits=1):
    """A nonzero number of either sign."""
    return Fraction(rng.choice([-1, 1]) * rng.randint(1, largest * 10**digits), 10**digits)


def tight(left, relation, point):
    """The row whose side is the formula's value at the point."""
    return Row(left, relation, spelt(exactly(left, point)))
