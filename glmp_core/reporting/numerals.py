"""Numbers as people read them. Files and JSON hold every digit."""

import math

NOTHING = "-"


def number(value: float | None, digits: int = 10) -> str:
    return NOTHING if value is None else f"{value + 0.0:.{digits}g}"


def gap(value: float) -> str:
    """A fraction and no percentage, so that it compares with `--gap-rel`."""
    return number(value if math.isfinite(value) else None, 2)


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.{3 if seconds < 1 else 1}f} s"
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
