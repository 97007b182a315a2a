"""What the numbers of an MPS file mean for one row: its sides and its quadratic part."""

import math
from dataclasses import dataclass, field

from glmp_core.errors import FileError
from glmp_core.formats.mps.records import Records
from glmp_core.modeling.terms import Sum
from glmp_core.modeling.terms.rounding import Rounded, plus, rounded

SYMMETRY_TOLERANCE = 1e-9
BOTH_TRIANGLES = {
    True: "holds both triangles, which Pyomo means as one; other readers double the products",
    False: "holds both triangles, which are added up; for all of a symmetric matrix, use QMATRIX",
}


@dataclass(slots=True)
class StatedRow:
    kind: str
    line: int
    total: Sum = field(default_factory=Sum)
    stated: dict[str, float] = field(default_factory=dict)  # under "RHS" and "RANGES"
    has_matrix: bool = False
    switch: tuple[int, int] | None = None

    def sides(self) -> tuple[float, float]:
        side = self.stated.get("RHS", 0.0)
        width = self.stated.get("RANGES", 0.0 if self.kind == "E" else math.inf)
        if self.kind == "L" or (self.kind == "E" and width < 0):
            return _moved(side, -abs(width)), side
        return side, _moved(side, abs(width))


def _moved(side: float, step: float) -> float:
    if math.isinf(step):
        return step
    return plus(side, step) if step and math.isfinite(side + step) else side + step


class Matrix:
    """One quadratic section.

    QUADOBJ and QSECTION hold one triangle of Q, for x'Qx / 2. QMATRIX holds all of Q, for
    x'Qx / 2, and QCMATRIX all of Q, for x'Qx.
    """

    def __init__(self, records: Records, row: StatedRow) -> None:
        if row.has_matrix:
            raise records.error(f"{records.section} is a second quadratic section for the same row")
        row.has_matrix = True
        self._records, self._section, self._row = records, records.section, row
        self._entries: dict[tuple[int, int], float] = {}
        self._lines: dict[tuple[int, int], int] = {}

    def add(self, pair: tuple[int, int], value: float) -> None:
        self._entries[pair] = plus(self._entries[pair], value) if pair in self._entries else value
        self._lines[pair] = self._records.line

    def close(self, is_pyomos: bool) -> FileError | None:
        """Give the entries to the row. Returns a warning if one triangle was due, and both came."""
        is_triangle = self._section in ("QUADOBJ", "QSECTION")
        scale = 1.0 if self._section == "QCMATRIX" else 0.5
        entries, warning = self._entries, None
        is_doubled = is_pyomos and all(entries.get((j, i)) == c for (i, j), c in entries.items())
        done = set()
        for (i, j), value in entries.items():
            mirror = entries.get((j, i), 0.0)
            if not math.isfinite(value + mirror if i != j else value):
                raise self._error((i, j), "the entries add up to more than a float can hold")
            if not is_triangle and not math.isclose(value, mirror, rel_tol=SYMMETRY_TOLERANCE):
                cause = f"{self._section} must be symmetric, but this entry's mirror image differs"
                raise self._error((i, j), cause)
            if is_triangle and i != j and mirror and not warning:
                warning = self._error((j, i), f"{self._section} {BOTH_TRIANGLES[is_doubled]}")
            if (j, i) in done:
                continue
            weight = 1.0 if is_triangle and not is_doubled and i != j else scale
            if i != j and value == mirror:  # twice a number is exact
                weight *= 2
                done.add((i, j))
            self._row.total.add_quadratic(i, j, _scaled(weight, value))
        return warning

    def _error(self, pair: tuple[int, int], cause: str) -> FileError:
        return self._records.error(cause, line=self._lines[pair])


def _scaled(power_of_two: float, value: float) -> float:
    if isinstance(value, Rounded):
        return rounded(power_of_two * value, power_of_two * value.error)
    return power_of_two * value
