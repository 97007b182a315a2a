"""The bounds that an LP or MPS file states, where a later one replaces an earlier one."""

import math
from collections.abc import Callable

from glmp_core.errors import FileError
from glmp_core.formats.draft import Draft
from glmp_core.formats.numerals import shown, write_number


class StatedBounds:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}

    def state(
        self,
        index: int,
        lower: float | None,
        upper: float | None,
        at_place: Callable[[str], FileError],
    ) -> None:
        name = self._draft.columns[index].name
        if lower == math.inf or upper == -math.inf:
            raise at_place(f"the bounds of {shown(name)} ask for an infinite value")
        for end, stated, new in (("lower", self.lower, lower), ("upper", self.upper, upper)):
            if new is None:
                continue
            old, stated[index] = stated.get(index, new), new
            if old != new and math.isfinite(old) and "repeated bound" not in self._draft.warnings:
                cause = (
                    f"a second {end} bound on {shown(name)}: {write_number(new)} replaces "
                    f"{write_number(old)}, where other readers may keep the first, or both"
                )
                self._draft.warn("repeated bound", at_place(cause))
