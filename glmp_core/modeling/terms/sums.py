"""Adding up terms, with a record of what rounding has lost."""

from collections.abc import Iterable, Mapping
from typing import Any

from glmp_core.modeling.curves import Curve, Extremum
from glmp_core.modeling.terms.form import Call, Product, Terms, is_one_variable
from glmp_core.modeling.terms.rounding import (
    IMPLIED,
    MARGIN,
    UNIT,
    Tally,
    error_of,
)


class Sum(Tally):
    """Terms that are being added up. A weight or a value is a typed number, or `Rounded`."""

    __slots__ = ("_calls", "_carried", "_constant", "_merges", "_products", "linear", "quadratic")

    def __init__(self, *, merges_products: bool = True) -> None:
        super().__init__()
        self._constant: dict[tuple[()], float] = {}
        self.linear: dict[int, float] = {}  # a typed number may be put straight under a new key
        self.quadratic: dict[tuple[int, int], float] = {}
        self._products: dict[tuple[Any, ...], float] = {}
        self._calls: dict[tuple[Any, ...], float] = {}
        self._merges = merges_products
        self._carried: dict[tuple[Any, ...], float] = {}  # what the addends had recorded

    def add_constant(self, value: float) -> None:
        self.fold(self._constant, value, {(): 1.0}, UNIT)

    def add_linear(self, index: int, value: float) -> None:
        if index in self.linear or type(value) is not float:
            self.fold(self.linear, value, {index: 1.0}, UNIT)
        else:
            self.linear[index] = value

    def add_quadratic(self, i: int, j: int, value: float) -> None:
        pair = (i, j) if i <= j else (j, i)
        if pair in self.quadratic or type(value) is not float:
            self.fold(self.quadratic, value, {pair: 1.0}, UNIT)
        else:
            self.quadratic[pair] = value

    def add(self, weight: float, terms: Terms) -> None:
        rounding = terms.rounding
        if terms.constant:
            self.fold(self._constant, weight, {(): terms.constant}, rounding)
        if terms.linear:
            self.fold(self.linear, weight, terms.linear, rounding)
        if terms.degree > 1:
            if terms.quadratic:
                self.fold(self.quadratic, weight, terms.quadratic, rounding)
            for totals, nested in ((self._products, terms.products), (self._calls, terms.calls)):
                for term in nested:
                    key = term[1:] if self._merges else (*term[1:], len(totals))
                    self.fold(totals, weight, {key: term[0]}, rounding)
        if terms.errors or terms.nested_errors:
            size = abs(weight) + error_of(weight)
            for key, error in recorded_errors(terms) if size else ():
                self._carry(key, size * error)

    def add_remains(self, factor: Terms, other: Terms) -> None:
        """Charge for the terms of a factor that came out as zero, times the other factor."""
        for key, error in recorded_errors(factor):
            if _holds(factor, key) or not (other.degree or other.constant):
                continue
            if other.degree == 0:
                self._carry(key, error * (abs(other.constant) + error_of(other.number)))
            elif key == () and is_one_variable(other):
                ((index, value),) = other.linear.items()
                self._carry((index,), error * (abs(value) + other.errors.get((index,), 0.0)))
            else:
                self._carry((_unit(key), other), error)

    def _carry(self, key: tuple[Any, ...], error: float) -> None:
        self._carried[key] = self._carried.get(key, 0.0) + error * MARGIN

    def terms(self) -> Terms:
        """The sum without its zeros. Nothing may be added afterwards."""
        errors, nested_errors = self._records() if self.errors or self._carried else ({}, ())
        return Terms(
            0.0 + self._constant.get((), 0.0),
            _without_zeros(self.linear),
            _without_zeros(self.quadratic),
            _listed(Product, self._products) if self._products else (),
            _listed(Call, self._calls) if self._calls else (),
            errors,
            nested_errors,
            self.rounding,
        )

    def _records(self) -> tuple[dict[tuple[int, ...], float], tuple[Product | Call, ...]]:
        groups: list[Mapping[Any, float]]
        groups = [self._constant, self.linear, self.quadratic, self._products, self._calls]
        records = dict(self._carried)
        for totals in filter(None, groups):
            recorded = self.settle(totals)
            for key in totals if self._carried else recorded:
                name = (key,) if totals is self.linear else key[:2]
                if key in recorded or name in self._carried:
                    error = recorded.get(key, error_of(totals[key], IMPLIED))
                    records[name] = records.get(name, 0.0) + error
        flat = {key: error for key, error in records.items() if _is_flat(key)}
        return flat, tuple(_nested(key, error) for key, error in records.items() if key not in flat)


def weighted_sum(parts: Iterable[tuple[float, Terms]]) -> Terms:
    """The sum of weight * terms, with like terms merged and zeros dropped."""
    total = Sum()
    for weight, terms in parts:
        total.add(weight, terms)
    return total.terms()


def constant(number: float) -> Terms:
    """Terms for a typed or a `Rounded` number."""
    if type(number) is float:
        return Terms(number)
    total = Sum()
    total.add_constant(number)
    return total.terms()


def recorded_errors(terms: Terms) -> list[tuple[tuple[Any, ...], float]]:
    """All recorded errors by key: that of `errors`, or a nested term without its coefficient."""
    return [*terms.errors.items(), *((term[1:], term[0]) for term in terms.nested_errors)]


def _is_flat(key: tuple[Any, ...]) -> bool:
    return not key or not isinstance(key[0], Terms | Curve | Extremum)


def _nested(key: tuple[Any, ...], coefficient: float) -> Product | Call:
    return Product(coefficient, *key) if isinstance(key[0], Terms) else Call(coefficient, *key)


def _unit(key: tuple[Any, ...]) -> Terms:
    """The term of this key, with the coefficient 1."""
    if not _is_flat(key):
        term = _nested(key, 1.0)
        return Terms(products=(term,)) if isinstance(term, Product) else Terms(calls=(term,))
    if len(key) == 2:
        return Terms(quadratic={key: 1.0})
    return Terms(linear={key[0]: 1.0}) if key else Terms(1.0)


def _holds(factor: Terms, key: tuple[Any, ...]) -> bool:
    """Whether the key is that of the constant or the one variable that the factor is."""
    return key == tuple(factor.linear)


def _listed(kind: Any, totals: dict[tuple[Any, ...], float]) -> tuple[Any, ...]:
    return tuple([kind(value, key[0], key[1]) for key, value in totals.items() if value])


def _without_zeros(totals: dict[Any, float]) -> dict[Any, float]:
    return totals if all(totals.values()) else {key: c for key, c in totals.items() if c}
