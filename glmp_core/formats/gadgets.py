"""Curves as the quadratic rows and special ordered sets that LP and MPS files can hold.

Each form is exact and needs no bounds, and a point outside the curve's domain has no solution.

    1 / y        v y = 1
    y^(p/q)      v = r^p, where r^q = y and r >= 0; a whole power is a chain of squares
    |y|          v = a + b, where y = a - b, and a, b >= 0 are not both positive
    max(y, z)    v = z + a, where y - z = a - b likewise; min(y, z) is y - a
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from glmp_core.formats.draft import Column, OrderedSet, Row
from glmp_core.formats.numerals import read_number, write_number
from glmp_core.modeling.curves import Abs, Extremum, Function, Power
from glmp_core.modeling.terms import Sum

LARGEST_ROOT = 1000  # enough for any exponent of three decimals

Statable = Power | Abs | Extremum
NAMED: dict[str, Statable] = {"abs": Abs(), "max": Extremum(True), "min": Extremum(False)}


def name_of(function: Function) -> str | None:
    """What a note calls the function; None if no file can hold it."""
    if isinstance(function, Power):
        is_fraction = float(_fraction(function.exponent)) == function.exponent
        return f"^{write_number(function.exponent)}" if is_fraction else None
    return next((name for name, known in NAMED.items() if known == function), None)


def named(name: str) -> Statable:
    """The inverse of `name_of`. Raises ValueError."""
    if name in NAMED:
        return NAMED[name]
    power = Power(read_number(name.removeprefix("^")))
    if power.exponent in (0, 1) or name_of(power) != name:
        raise ValueError(f"no function is called {name}")
    return power


def _fraction(exponent: float) -> Fraction:
    return Fraction(exponent).limit_denominator(LARGEST_ROOT)


class Gadget:
    """The columns, rows and sets that make the column `name` equal to a function of columns."""

    def __init__(
        self,
        function: Function,
        arguments: Sequence[int],
        name: str,
        add_column: Callable[[Column], int],
    ) -> None:
        self._name, self._add_column = name, add_column
        self.columns: list[int] = []
        self.rows: list[Row] = []
        self.sets: list[OrderedSet] = []
        self.value = add_column(Column(name))
        if isinstance(function, Power):
            parts = [self._power(arguments[0], _fraction(function.exponent))]
        elif isinstance(function, Extremum):
            parts = [self._extremum(function, arguments)]
        else:
            parts = list(self._parts([(1.0, arguments[0])]))
        self._equation([(-1.0, self.value), *((1.0, part) for part in parts)])

    def _power(self, base: int, exponent: Fraction) -> int:
        if exponent.denominator > 1:
            root = self._column(lower=0.0)
            self._equation([(1.0, self._whole_power(root, exponent.denominator)), (-1.0, base)])
            base = root
        if exponent < 0:
            inverse = self._column()
            self._equation([], (base, inverse), side=1.0)
            base = inverse
        return self._whole_power(base, abs(exponent.numerator))

    def _whole_power(self, base: int, exponent: int) -> int:
        result = base
        for bit in f"{exponent:b}"[1:]:
            result = self._product(result, result)
            if bit == "1":
                result = self._product(result, base)
        return result

    def _product(self, left: int, right: int) -> int:
        product = self._column()
        self._equation([(-1.0, product)], (left, right))
        return product

    def _extremum(self, function: Extremum, arguments: Sequence[int]) -> int:
        best = arguments[0]
        for other in arguments[1:]:
            excess, _ = self._parts([(1.0, best), (-1.0, other)])
            sign, start = (1.0, other) if function.is_maximum else (-1.0, best)
            best = self._column()
            self._equation([(1.0, start), (sign, excess), (-1.0, best)])
        return best

    def _parts(self, linear: list[tuple[float, int]]) -> tuple[int, int]:
        """The positive and the negative part of a sum."""
        above, below = self._column(lower=0.0), self._column(lower=0.0)
        self._equation([*linear, (-1.0, above), (1.0, below)])
        self.sets.append(OrderedSet(1, [above, below], f"{self._name}_set{len(self.sets)}"))
        return above, below

    def _column(self, lower: float = -math.inf) -> int:
        self.columns.append(self._add_column(Column(f"{self._name}_{len(self.columns)}", lower)))
        return self.columns[-1]

    def _equation(
        self,
        linear: list[tuple[float, int]],
        product: tuple[int, int] | None = None,
        side: float = 0.0,
    ) -> None:
        total = Sum()
        for weight, index in linear:
            total.add_linear(index, weight)
        if product:
            total.add_quadratic(*product, 1.0)
        self.rows.append(Row(total.terms(), side, side, f"{self._name}_row{len(self.rows)}"))
