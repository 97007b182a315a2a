"""A solution as a spreadsheet or pandas saves it: a table whose header names the columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from glmp_core.formats.quoting import QUOTED, unquoted

MOST_LINES_ABOVE = 10

_NAME_TITLE = re.compile(r"(?i)(name|variable|var|column)s?")
_VALUE_TITLE = re.compile(r"(?i)(value|level|solution)s?")


class Table(NamedTuple):
    separator: str
    width: int
    name_column: int
    value_column: int
    first_row: int  # among the lines

    def entry(self, text: str) -> tuple[str, str] | None:
        """The name and the numeral of a row. None if it does not fit under the header."""
        cells = _cells(text, self.separator)
        if len(cells) <= max(self.name_column, self.value_column) or any(cells[self.width :]):
            return None
        name, numeral = cells[self.name_column], cells[self.value_column].strip('"')
        if not (name and numeral):
            raise ValueError(f"this row has no {'value' if name else 'name'}")
        return unquoted(name) if name[0] == '"' else name, numeral


def table_in(texts: Sequence[str]) -> Table | None:
    """Above the header, only lines of one cell may stand: a title, or Excel's `sep=`."""
    for separator in ",;\t":
        for place, text in enumerate(texts[:MOST_LINES_ABOVE]):
            titles = [cell.strip('"') for cell in _cells(text, separator)]
            if columns := _columns(titles):
                return Table(separator, len(titles), *columns, place + 1)
            if sum(map(bool, titles)) > 1 and not text.startswith("#"):
                break
    return None


def _columns(titles: list[str]) -> tuple[int, int] | None:
    """pandas leaves its index untitled, and titles a Series without a name 0."""
    if titles == ["", "0"]:
        return 0, 1
    names = [place for place, title in enumerate(titles) if _NAME_TITLE.fullmatch(title)]
    values = [place for place, title in enumerate(titles) if _VALUE_TITLE.fullmatch(title)]
    names = names or [0] * (not titles[0])
    return (names[0], values[0]) if names and len(values) == 1 else None


def _cells(text: str, separator: str) -> list[str]:
    """A separator within brackets or quotes belongs to the cell, as in x[1,2]."""
    cells, start = [], 0
    for match in re.finditer(rf"{QUOTED}|\[[^][]*+\]|\([^()]*+\)|{separator}", text):
        if match[0] == separator:
            cells.append(text[start : match.start()].strip())
            start = match.end()
    return [*cells, text[start:].strip()]
