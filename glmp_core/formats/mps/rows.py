"""What the numbers of an MPS file mean for one row: its sides and its quadratic part."""

import math
from dataclasses import dataclass, field

from glmp_core.errors import FileError
from glmp_core.formats.draft import Sum
from glmp_core.formats.mps.records import Records

SYMMETRY_TOLERANCE = 1e-9


@dataclass(slots=True)
class Row:
    kind: str
    line: int
    total: Sum = field(default_factory=Sum)
    stated: dict[str, float] = field(default_factory=dict)  # under "RHS" and "RANGES"
    has_matrix: bool = False

    def sides(self) -> tuple[float, float]:
        side = self.stated.get("RHS", 0.0)
        width = self.stated.get("RANGES", 0.0 if self.kind == "E" else math.inf)
        if self.kind == "L" or (self.kind == "E" and width < 0):
            return side - abs(width) if math.isfinite(width) else -math.inf, side
        return side, side + abs(width) if math.isfinite(width) else math.inf


class Matrix:
    """One quadratic section.

    QUADOBJ and QSECTION hold one triangle of Q, for x'Qx / 2. QMATRIX holds all of Q, for
    x'Qx / 2, and QCMATRIX all of Q, for x'Qx.
    """

    def __init__(self, records: Records, row: Row) -> None:
        if row.has_matrix:
            raise records.error(f"{records.section} is a second quadratic section for the same row")
        row.has_matrix = True
        self._records, self._section, self._row = records, records.section, row
        self._entries: dict[tuple[int, int], float] = {}
        self._lines: dict[tuple[int, int], int] = {}

    def add(self, pair: tuple[int, int], value: float) -> None:
        self._entries[pair] = self._entries.get(pair, 0.0) + value
        self._lines[pair] = self._records.line

    def close(self) -> None:
        """Give the entries to the row."""
        is_triangle = self._section in ("QUADOBJ", "QSECTION")
        scale = 1.0 if self._section == "QCMATRIX" else 0.5
        for (i, j), value in self._entries.items():
            mirror = self._entries.get((j, i), 0.0)
            if not math.isfinite(value + mirror if i != j else value):
                raise self._error((i, j), "the entries add up to more than a float can hold")
            if not is_triangle and not math.isclose(value, mirror, rel_tol=SYMMETRY_TOLERANCE):
                cause = f"{self._section} must be symmetric, but this entry's mirror image differs"
                raise self._error((i, j), cause)
            self._row.total.add_quadratic(i, j, value if is_triangle and i != j else scale * value)

    def _error(self, pair: tuple[int, int], cause: str) -> FileError:
        self._records.line = self._lines[pair]
        return self._records.error(cause)
