"""What checking a certificate comes to."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from glmp_core.errors import FileError

_EXACT = ("bound", "objective", "gap", "violation")


class CertificateError(FileError):
    """A certificate that is damaged or proves nothing. `line` is the number of the step."""


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What a certificate has proved about a model, in exact fractions.

    With the status "optimal" or "bound", every feasible point is worse than `bound`. `objective`
    and `violation` belong to the certificate's point. Where a curve makes them irrational, they
    are rounded to the worse side.
    """

    status: str  # "optimal", "infeasible" or "bound"
    bound: Fraction | None
    objective: Fraction | None
    violation: Fraction | None
    steps: int
    leaves: int

    @property
    def gap(self) -> Fraction | None:
        """|objective - bound| / max(1, |objective|)."""
        if self.objective is None or self.bound is None:
            return None
        return abs(self.objective - self.bound) / max(Fraction(1), abs(self.objective))

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON: the nearest floats, and under "exact" the fractions."""
        from flint import fmpq  # Python refuses to print whole numbers of over 4,300 digits

        exact = {name: getattr(self, name) for name in _EXACT}
        return {
            "status": self.status,
            **{name: _nearest(value) for name, value in exact.items()},
            "exact": {
                name: None if value is None else str(fmpq(*value.as_integer_ratio()))
                for name, value in exact.items()
            },
            "steps": self.steps,
            "leaves": self.leaves,
        }

    def __repr__(self) -> str:
        numbers = [(name, _nearest(getattr(self, name))) for name in _EXACT]
        known = "".join(f", {name} {value:.10g}" for name, value in numbers if value is not None)
        return f"<Verification: {self.status}{known}>"


def _nearest(value: Fraction | None) -> float | None:
    return None if value is None or abs(value) >= math.nextafter(math.inf, 0) else float(value)
