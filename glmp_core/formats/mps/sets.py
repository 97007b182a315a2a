"""The special ordered sets of an MPS file: in the SOS section, or between markers in COLUMNS."""

from glmp_core.errors import ModelError
from glmp_core.formats.draft import Draft, OrderedSet
from glmp_core.formats.mps.records import Records
from glmp_core.formats.numerals import shown
from glmp_core.formats.tokens import is_numeral

KINDS = {"S1": 1, "S2": 2}


class SetReader:
    def __init__(self, records: Records, draft: Draft) -> None:
        self._records, self._draft = records, draft
        self._open: tuple[int, str | None, int] | None = None  # the kind, the name and the line
        self._weighted: list[tuple[float, int]] = []

    def line(self, fields: list[str]) -> None:
        """`S2 name` opens a set. A member is `column weight`, `column:weight` or `column`."""
        records, index_of = self._records, self._draft.index_of
        is_weighted = len(fields) == 2 and is_numeral(fields[1].lstrip("+-"))
        is_member = self._open and fields[0] in index_of and is_weighted
        if fields[0].upper() in KINDS and not is_member and not self._repeats_name(fields):
            names = fields[2:] if fields[1:2] == ["SOS"] and len(fields) > 2 else fields[1:]
            self._begin(KINDS[fields[0].upper()], names[0] if names else None)
            return
        if self._repeats_name(fields):
            fields = fields[1:]
        if len(fields) == 1 and fields[0] not in index_of:
            fields = fields[0].rsplit(":", 1)
        if not self._open or len(fields) > 2:
            raise records.malformed("S1 or S2 and a name, or then a column and a weight", fields)
        if fields[0] not in index_of:
            raise records.error(f"COLUMNS has no column named {shown(fields[0])}", fields[0])
        weight = records.number(fields[1]) if len(fields) == 2 else len(self._weighted) + 1
        self._weighted.append((weight, index_of[fields[0]]))

    def open_at_marker(self, fields: list[str]) -> None:
        kind = KINDS.get(fields[0].upper()) if len(fields) > 3 else None
        self._begin(kind or 1, fields[1 if kind else 0])

    def add_if_open(self, index: int) -> None:
        if self._open:
            self._weighted.append((len(self._weighted), index))

    def close(self) -> None:
        if self._open:
            kind, name, line = self._open
            try:
                self._draft.sets.append(OrderedSet.by_weight(kind, self._weighted, name))
            except ModelError as error:
                raise self._records.error(str(error), line=line) from None
        self._open, self._weighted = None, []

    def _begin(self, kind: int, name: str | None) -> None:
        self.close()
        self._open = kind, name, self._records.line

    def _repeats_name(self, fields: list[str]) -> bool:
        """Some writers begin each member's line with the set's name."""
        is_named = self._open is not None and len(fields) == 3 and fields[0] == self._open[1]
        return is_named and fields[1] in self._draft.index_of
