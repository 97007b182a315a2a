"""What identifies a model in a checkpoint. It is part of the format, so it must never change.

A function is known by its exact value, modulo a prime, at one fixed pseudo-random point. So
neither names, nor the order of terms, nor the way that products are factored matter.
"""

import hashlib
import math
from functools import cache

from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms

PRIME = 2**255 - 19


class Fingerprints:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._point = [
            int.from_bytes(hashlib.sha256(b"glmp %d" % index).digest(), "big") % PRIME
            for index in range(len(model.variables))
        ]
        self._known: dict[Terms, int] = {}

    def of_model(self) -> str:
        model = self._model
        lines = [f"{'max' if model.maximizing else 'min'} {self._value(model.objective.terms)}"]
        for variable, value in zip(model.variables, self._point, strict=True):
            kind = "integer" if variable.integer else "real"
            lines.append(f"{kind} {_sides(value, variable.lb, variable.ub)}")
        for row in model.constraints:
            lines.append(f"row {_sides(self._value(row.terms), row.lower, row.upper)}")
        return hashlib.sha256("\n".join(lines).encode()).hexdigest()

    def of_function(self, terms: Terms) -> str:
        return f"{self._value(terms):064x}"

    def _value(self, terms: Terms) -> int:
        if terms not in self._known:
            x, value = self._point, self._value
            total = _residue(terms.constant)
            total += sum(_residue(c) * x[i] for i, c in terms.linear.items())
            total += sum(_residue(c) * x[i] * x[j] for (i, j), c in terms.quadratic.items())
            total += sum(_residue(c) * value(u) * value(v) for c, u, v in terms.products)
            self._known[terms] = total % PRIME
        return self._known[terms]


def _sides(value: int, lower: float, upper: float) -> str:
    """The slacks, which stay the same if a constant moves across the sign."""
    return " ".join(
        str((value - _residue(side)) % PRIME if math.isfinite(side) else float(side))
        for side in (lower, upper)
    )


def _residue(number: float) -> int:
    numerator, denominator = float(number).as_integer_ratio()
    return numerator * _inverse(denominator)


@cache  # a denominator is one of about a thousand powers of two
def _inverse(denominator: int) -> int:
    return pow(denominator, -1, PRIME)
