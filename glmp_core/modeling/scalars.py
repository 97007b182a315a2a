"""What counts as a number, and the checks on one that a user gives."""

import math
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from glmp_core.errors import ModelError


def is_number(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "biuf"
    return isinstance(value, (float, int, np.bool_, Real, Decimal))


def side(value: Any, role: str, forbidden: float | None = None) -> float:
    """A bound or a constraint's side as a float: infinite perhaps, but never NaN."""
    if type(value) is not float and not is_number(value):
        raise ModelError(f"{role} must be a number, not {type(value).__name__}")
    try:
        number = _from_decimal(value) if isinstance(value, Decimal) else float(value)
    except OverflowError:
        raise ModelError(f"{role} is too large for a float") from None
    if math.isnan(number) or number == forbidden:
        raise ModelError(f"{role} cannot be {'NaN' if math.isnan(number) else number}")
    return number


def _from_decimal(value: Decimal) -> float:
    """`float` alone would refuse a signalling NaN, and take 1e400 for infinity."""
    number = math.nan if value.is_nan() else float(value)
    if math.isinf(number) and value.is_finite():
        raise OverflowError
    return number


def lower_limit(value: object, role: str = "a lower bound") -> float:
    return -math.inf if value is None else side(value, role, forbidden=math.inf)


def upper_limit(value: object, role: str = "an upper bound") -> float:
    return math.inf if value is None else side(value, role, forbidden=-math.inf)


def finite(value: object) -> float:
    number = side(value, "a coefficient")
    if math.isinf(number):
        raise ModelError("a coefficient cannot be infinite")
    return number


def flag(value: object, role: str = "integer") -> bool:
    if not is_number(value) or value not in (0, 1):
        raise ModelError(f"`{role}` must be True or False, not {value!r}")
    return bool(value)
