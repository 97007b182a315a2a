"""The lines of an MPS file as fields, in free or fixed layout."""

import re
from collections.abc import Iterator

from glmp_core.errors import FileError, UnsupportedError
from glmp_core.formats.numerals import read_number, shown
from glmp_core.formats.text import Lines

REFUSED_SECTIONS = {
    "USERCUTS": "user cuts",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "CSECTION": "cones",
    "SCENARIOS": "scenarios",
}
QUADRATIC_SECTIONS = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"}
LOGIC_SECTIONS = {"SOS", "SETS", "INDICATORS"}
SETTINGS = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME"}
SECTIONS = {
    *("ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
    *SETTINGS,
    *QUADRATIC_SECTIONS,
    *LOGIC_SECTIONS,
    *REFUSED_SECTIONS,
}

# Fields begin in columns 2, 5, 15, 25, 40 and 50, with blanks between them.
_FIXED = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_FIXED_WIDTH = 61


class Records:
    """A cursor over the lines that hold data. Only the fixed layout lets a name hold a space."""

    def __init__(self, lines: Lines, is_fixed: bool) -> None:
        self._lines, self._is_fixed = lines, is_fixed
        self.line = 0  # counts from 1 among the lines that hold something
        self.section = ""

    def check_whole(self) -> None:
        """Look for the end first: a line cut in two would give a less helpful error."""
        if not any(line.upper().split() == ["ENDATA"] for line in reversed(self._lines.texts)):
            self.line = len(self._lines.texts)
            raise self.error("the file is cut short, or is not MPS: it has no ENDATA")

    def __iter__(self) -> Iterator[tuple[bool, list[str]]]:
        """Whether each line is a section's heading, and its fields."""
        for line, text in enumerate(self._lines.texts, 1):
            self.line = line
            fields = text.split()
            if not fields or text[0] == "*" or fields[0] == "*":
                continue
            if fields[0].upper() in SECTIONS and self._is_heading(text, fields):
                self.section = fields[0].upper()
                yield True, text.strip().split(None, 1) if self._is_fixed else fields
            elif self._is_fixed and self.section not in SETTINGS:
                yield False, self._fixed_fields(text)
            else:
                yield False, fields

    def _is_heading(self, text: str, fields: list[str]) -> bool:
        """Editors lose indentation, and `RHS` is a common name, so the field count decides."""
        word = fields[0].upper()
        if len(fields) == 1 or fields[1] in ("*", "$") or self.section in ("", *SETTINGS):
            return True
        if word in ("QSECTION", "QCMATRIX", *SETTINGS) and len(fields) == 2:
            return True
        if word == "LAZYCONS" and len(fields) == 2 and fields[1].isdecimal():  # Gurobi's level
            return True
        return not text[0].isspace() and word in ("QSECTION", "QCMATRIX", *REFUSED_SECTIONS)

    def _fixed_fields(self, text: str) -> list[str]:
        match = _FIXED.fullmatch(text.ljust(_FIXED_WIDTH))
        if not match:
            raise self.error("this line does not keep to the columns of fixed MPS")
        return [field.strip() for field in match.groups() if not field.isspace()]

    def number(self, field: str, *, may_be_infinite: bool = False) -> float:
        try:
            return read_number(field, may_be_infinite=may_be_infinite)
        except ValueError as error:
            raise self.error(str(error), field) from None

    def malformed(self, layout: str, fields: list[str]) -> FileError:
        if len(fields) == 1 and fields[0].isalpha():
            return self.error(f"unknown section {shown(fields[0])}")
        return self.error(f"a line of {self.section} holds {layout}")

    def unsupported(self, feature: str) -> UnsupportedError:
        return UnsupportedError(str(self.error(f"{feature} are not supported")))

    def error(self, cause: str, field: str | None = None, line: int | None = None) -> FileError:
        """An error at a field of the present line; by default, at its first."""
        at = (line or self.line) - 1
        text, number = self._lines.texts[at], self._lines.numbers[at]
        match = re.search(rf"(?<!\S){re.escape(field)}(?!\S)" if field else r"\S", text)
        return FileError(cause, self._lines.path, number, match.start() + 1 if match else 1)
