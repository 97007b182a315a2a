"""What identifies a model in a checkpoint. It is part of the format, so it must never change.

A function is known by its exact value, modulo a prime, at one fixed pseudo-random point. So
neither names, nor the order of terms, nor the way that products are factored matter. A call of a
function is worth a hash of its name and its arguments' values.
"""

import hashlib
import math
from collections.abc import Sequence
from functools import cache

from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms

PRIME = 2**255 - 19


class Fingerprints:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._point = [_hashed(b"glmp %d" % index) for index in range(len(model.variables))]
        self._known: dict[Terms, int] = {}

    def of_model(self) -> str:
        model = self._model
        lines = [f"{'max' if model.maximizing else 'min'} {self._value(model.objective.terms)}"]
        for variable, value in zip(model.variables, self._point, strict=False):
            kind = "integer" if variable.integer else "real"
            lines.append(f"{kind} {_sides(value, variable.lb, variable.ub)}")
        for row in model.constraints:
            lines.append(f"row {_sides(self._value(row.terms), row.lower, row.upper)}")
        return hashlib.sha256("\n".join(lines).encode()).hexdigest()

    def of_auxiliaries(self, auxiliaries: Sequence[Terms]) -> list[str]:
        """Of the functions that further variables stand for. Each may hold the earlier ones."""
        count = len(self._model.variables)
        del self._point[count:]
        for terms in auxiliaries:
            self._point.append(self._value(terms))
        return [f"{value:064x}" for value in self._point[count:]]

    def _value(self, whole: Terms) -> int:
        for terms in () if whole in self._known else whole.walk():
            x, value = self._point, self._known.__getitem__
            total = _residue(terms.constant)
            total += sum(_residue(c) * x[i] for i, c in terms.linear.items())
            total += sum(_residue(c) * x[i] * x[j] for (i, j), c in terms.quadratic.items())
            total += sum(_residue(c) * value(u) * value(v) for c, u, v in terms.products)
            for c, function, arguments in terms.calls:
                values = " ".join(str(value(argument)) for argument in arguments)
                total += _residue(c) * _hashed(function.spelt(values).encode())
            self._known[terms] = total % PRIME
        return self._known[whole]


def _sides(value: int, lower: float, upper: float) -> str:
    """The slacks, which stay the same if a constant moves across the sign."""
    return " ".join(
        str((value - _residue(side)) % PRIME if math.isfinite(side) else float(side))
        for side in (lower, upper)
    )


def _hashed(text: bytes) -> int:
    return int.from_bytes(hashlib.sha256(text).digest(), "big") % PRIME


def _residue(number: float) -> int:
    numerator, denominator = float(number).as_integer_ratio()
    return numerator * _inverse(denominator)


@cache  # a denominator is one of about a thousand powers of two
def _inverse(denominator: int) -> int:
    return pow(denominator, -1, PRIME)
