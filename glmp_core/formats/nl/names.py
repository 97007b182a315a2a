"""The names in the .col and .row files beside an .nl file, and messages that use them."""

import os
import re
from itertools import islice

from glmp_core.errors import FileError, UnsupportedError
from glmp_core.formats.files import read_bytes
from glmp_core.formats.nl.header import Header
from glmp_core.formats.text import decode

_LINE = re.compile(r"\S[^\r\n]*+")


class Names:
    """A .row file lists the constraints, then the logical constraints, then the objectives."""

    def __init__(self, path: str | None, header: Header) -> None:
        self._path, self._header = path, header
        self.warnings: list[str] = []
        rows = header.constraints + header.logical_constraints
        self._columns = self._listed("col", header.variables, header.defined_variables)
        self._rows = self._listed("row", rows, header.objectives)

    def _listed(self, extension: str, count: int, more: int) -> list[str]:
        """A list of the wrong length is left from another model, and would misname this one."""
        if self._path is None:
            return []
        stub = re.sub(r"(?i)\.nl(\.gz)?$", "", self._path)
        paths = [f"{stub}.{extension}{packed}" for packed in ("", ".gz")]
        if (path := next(filter(os.path.isfile, paths), None)) is None:
            return []
        lines = islice(_LINE.finditer(decode(read_bytes(path), path)), count + more + 1)
        names = [line[0].rstrip() for line in lines]
        if len(names) not in (count, count + more):
            self.warnings.append(f"{path}: ignored, as it does not list {count + more} names")
        elif extension == "col" and len(set(names[:count])) < count:
            self.warnings.append(f"{path}: ignored, as it lists a name twice")
        else:
            return names
        return []

    def variable(self, index: int) -> str | None:
        return self._columns[index] if index < len(self._columns) else None

    def of(self, letter: str, index: int) -> str | None:
        """The name of what a C, L, O or V segment defines."""
        if letter == "V":
            return self.variable(index)
        header = self._header
        index += {"C": 0, "L": header.constraints}.get(
            letter, header.constraints + header.logical_constraints
        )
        return self._rows[index] if index < len(self._rows) else None

    def label(self, letter: str, index: int) -> str:
        kinds = {"C": "constraint", "L": "logical constraint", "O": "objective"}
        name = self.of(letter, index)
        return f"{kinds.get(letter, 'defined variable')} {repr(name) if name else index}"

    def refusal(
        self, letter: str, index: int, what: str, line: int | None = None
    ) -> UnsupportedError:
        cause = f"{self.label(letter, index)}: glmp cannot state {what}"
        return UnsupportedError(str(FileError(cause, self._path, line)))
