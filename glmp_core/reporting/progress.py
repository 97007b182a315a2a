"""The table that grows on standard error during a solve."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from glmp_core.reporting.numerals import NOTHING, duration, gap, number
from glmp_core.result import Progress

DIGITS = 8
# The first rows come as fast as they happen. Later ones must leave the table readable.
FREE_ROWS = 12
SHORTEST_PAUSE, LONGEST_PAUSE = 1.0, 60.0
GAP_FACTOR = 10.0


class Column(NamedTuple):
    title: str
    width: int
    cell: Callable[[Progress], str]


COLUMNS = (
    Column("time", 8, lambda now: duration(now.seconds)),
    Column("nodes", 10, lambda now: f"{now.nodes:,}"),
    Column("open", 9, lambda now: f"{now.open_nodes:,}"),
    Column("best", 14, lambda now: number(now.objective, DIGITS)),
    Column("bound", 14, lambda now: number(now.bound, DIGITS)),
    Column("gap", 8, lambda now: gap(now.gap)),
)
FIRST_TO_GO = ("open", "nodes", "bound", "time")
MARK = "*"


def columns_within(width: float) -> list[Column]:
    columns = list(COLUMNS)
    for title in FIRST_TO_GO:
        if len(MARK) + sum(column.width + 1 for column in columns) >= width:
            columns = [column for column in columns if column.title != title]
    return columns


class ProgressTable:
    """Keeps a row for each better point, each tenfold fall of the gap, and now and then.

    `write` takes a line and its style, such as "bold".
    """

    def __init__(
        self,
        describe_method: Callable[[str], str],
        write: Callable[[str, str], None],
        width: float = math.inf,
    ) -> None:
        self._describe_method, self._write = describe_method, write
        self._columns = columns_within(width)
        self._started = time.monotonic()
        self._latest: Progress | None = None
        self._kept: Progress | None = None
        self._rows = 0

    def update(self, now: Progress) -> None:
        self._latest = now
        if self._is_worth_keeping(now):
            self._keep(now)

    def finish(self) -> None:
        """A table that has begun ends on the last report."""
        if self._kept is not None and self._latest is not None and self._latest is not self._kept:
            self._keep(self._latest)

    def current_row(self) -> str:
        """Its clock runs on between reports."""
        seconds = time.monotonic() - self._started
        if self._latest is None:
            return f"preparing, {duration(seconds)}"
        return self._row(" ", self._cells(replace(self._latest, seconds=seconds)))

    def _is_worth_keeping(self, now: Progress) -> bool:
        if self._kept is None:
            return now.objective is not None or math.isfinite(now.bound) or now.seconds > 1
        pause = now.seconds - self._kept.seconds
        if self._is_better(now) or now.gap < self._kept.gap / GAP_FACTOR:
            return self._rows < FREE_ROWS or pause >= SHORTEST_PAUSE
        return pause >= min(max(now.seconds / 4, SHORTEST_PAUSE), LONGEST_PAUSE)

    def _is_better(self, now: Progress) -> bool:
        """Only a change that the row's digits show is marked."""
        shown = number(self._kept.objective, DIGITS) if self._kept else NOTHING
        return number(now.objective, DIGITS) != shown

    def _keep(self, now: Progress) -> None:
        if self._kept is None:
            self._write(self._describe_method(now.method), "")
            self._write("", "")
            self._write(self._row(" ", [column.title for column in self._columns]), "bold")
        mark, style = (MARK, "green") if self._is_better(now) else (" ", "")
        self._write(self._row(mark, self._cells(now)), style)
        self._kept, self._rows = now, self._rows + 1

    def _cells(self, now: Progress) -> list[str]:
        return [column.cell(now) for column in self._columns]

    def _row(self, mark: str, cells: list[str]) -> str:
        pairs = zip(cells, self._columns, strict=True)
        return mark + "".join(f" {cell:>{column.width}}" for cell, column in pairs)
