"""Numbers as text: read strictly, and written so that they read back to the last bit."""

import math
import re

from glmp_core.modeling.terms.rounding import Rounded, rounded

MINUS_SIGNS = "−–—‐‑‒－"

# Wider than a valid number, so that `1,5` or `1.000.000` is reported whole and never split.
NUMERAL = rf"\.?[0-9][0-9.]*(?:[,_'’][0-9][0-9.]*)*(?:[eE][-+{MINUS_SIGNS}]?[0-9][0-9.]*)?"
INFINITIES = {"inf", "infinity", "∞"}

_PLAIN = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | {"D": "e", "d": "e", "∞": "inf"})


def read_number(text: str, *, may_be_infinite: bool = False) -> float:
    """The value of a numeral. The ValueError names the cause, and the caller adds the place."""
    try:
        value = float(text)
    except ValueError:
        value = _read_unusual(text)
    if "_" in text:
        raise ValueError(_why_not_a_number(text))
    if math.isfinite(value):
        return value
    if math.isnan(value):
        raise ValueError("a number cannot be NaN")
    if may_be_infinite:
        return value
    raise ValueError(f"{shown(text)} is infinite or too large for a float")


def write_number(value: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(float(value) + 0.0).removesuffix(".0")  # adding zero turns -0.0 into 0.0


def shortest_within(value: float, error: float) -> float:
    """The number of fewest digits that lies this near."""
    nearby = [0.0, *(float(f"{value:.{digits}e}") for digits in range(17))]
    return next(number for number in nearby if abs(number - value) <= error)


def negated(number: float) -> float:
    """-number, with its error if it has one."""
    return rounded(-number, number.error) if isinstance(number, Rounded) else -number


def shown(text: str) -> str:
    """A piece of a file as a message quotes it."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def _read_unusual(text: str) -> float:
    """A numeral with a pasted minus sign or Fortran's exponent."""
    try:
        return float(text.translate(_PLAIN))
    except ValueError:
        raise ValueError(_why_not_a_number(text)) from None


def _why_not_a_number(text: str) -> str:
    if re.search("[0-9],[0-9]", text):
        return (
            f"{shown(text)} has a decimal comma or a thousands separator; "
            "write numbers as in 1234.5"
        )
    if re.search(r"[0-9][_'’][0-9]|\.[0-9]{3}\.", text):
        return f"{shown(text)} has a thousands separator; write numbers as in 1234.5"
    return f"expected a number, not {shown(text)}"
