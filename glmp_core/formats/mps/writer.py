"""Writes free MPS, with each field in its fixed column wherever it fits."""

import math
import re
from collections.abc import Iterator
from itertools import groupby

from glmp_core.formats.draft import Column, Draft, Row
from glmp_core.formats.lifting import OBJECTIVE_NAME, Dialect, lift
from glmp_core.formats.mps.records import SECTIONS
from glmp_core.formats.numerals import write_number
from glmp_core.modeling.model import Model

_SAFE_NAME = re.compile(r"[A-Za-z_][-\w.,()\[\]]*", re.ASCII)
_AVOIDED = {*SECTIONS, "MARKER"}


def _holds_range(row: Row) -> bool:
    """A range is a width, from which the upper side must come back to the last bit."""
    width = row.upper - row.lower
    return not row.terms.quadratic and width > 0 and row.lower + width == row.upper


DIALECT = Dialect(
    holds_name=lambda name: bool(_SAFE_NAME.fullmatch(name)) and name.upper() not in _AVOIDED,
    holds_range=_holds_range,
    holds_objective_constant=True,
)


def write_model(model: Model) -> str:
    draft, notes = lift(model, DIALECT)
    return "\n".join([*notes.lines("*"), *_lines(draft)]) + "\n"


def _lines(draft: Draft) -> Iterator[str]:
    yield "NAME          glmp"
    if draft.maximizing:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {OBJECTIVE_NAME}")
    yield from (f" {_kind(row)}  {row.name}" for row in draft.rows)
    yield "COLUMNS"
    yield from _columns(draft)
    yield from _sides(draft)
    yield "BOUNDS"
    for column in draft.columns:
        yield from _bounds(column)
    yield from _sets(draft)
    yield from _quadratic_sections(draft)
    yield "ENDATA"


def _record(first: str, second: str | None, value: float, kind: str = "") -> str:
    return f" {kind:2} {first:8}  {second:8}  {write_number(value)}"


def _kind(row: Row) -> str:
    if row.lower == row.upper:
        return "E"
    return "L" if row.lower == -math.inf and row.upper < math.inf else "G"


def _columns(draft: Draft) -> Iterator[str]:
    entries: list[list[tuple[str | None, float]]] = [[] for _ in draft.columns]
    for index, value in draft.objective.linear.items():
        entries[index].append((OBJECTIVE_NAME, value))
    for row in draft.rows:
        for index, value in row.terms.linear.items():
            entries[index].append((row.name, value))
    for integer, run in groupby(zip(draft.columns, entries, strict=True), lambda c: c[0].integer):
        if integer:
            yield _marker("INTORG")
        for column, own in run:
            yield from (_record(column.name, *entry) for entry in own or [(OBJECTIVE_NAME, 0.0)])
        if integer:
            yield _marker("INTEND")


def _marker(word: str) -> str:
    return f"    MARKER    'MARKER'                 '{word}'"


def _sides(draft: Draft) -> Iterator[str]:
    yield "RHS"
    if draft.objective.constant:
        yield _record("RHS", OBJECTIVE_NAME, -draft.objective.constant)
    for row in draft.rows:
        if side := row.upper if _kind(row) == "L" else row.lower:
            yield _record("RHS", row.name, side)
    if ranged := [row for row in draft.rows if -math.inf < row.lower < row.upper < math.inf]:
        yield "RANGES"
        yield from (_record("RANGE", row.name, row.upper - row.lower) for row in ranged)


def _bounds(column: Column) -> Iterator[str]:
    """Readers disagree on the defaults for an integer or a negative bound, so state both ends."""
    name, lower, upper = column.name, column.lower, column.upper
    if lower == upper:
        yield _record("BOUND", name, lower, "FX")
    elif (lower, upper) == (-math.inf, math.inf):
        yield f" FR BOUND     {name}"
    elif (lower, upper) != (0, math.inf) or column.integer:
        low = f" MI BOUND     {name}" if lower == -math.inf else _record("BOUND", name, lower, "LO")
        high = f" PL BOUND     {name}" if upper == math.inf else _record("BOUND", name, upper, "UP")
        # SCIP forgets an integer's UP 1 at a later LO. Others forget LO 0 at a later negative UP.
        yield from (high, low) if upper < 0 == lower else (low, high)


def _sets(draft: Draft) -> Iterator[str]:
    if draft.sets:
        yield "SOS"
    for kind, members, name in draft.sets:
        yield f" S{kind} {name}"
        for weight, index in enumerate(members, 1):
            yield f"    {draft.columns[index].name:8}  {weight}"


def _quadratic_sections(draft: Draft) -> Iterator[str]:
    names = [column.name for column in draft.columns]
    if draft.objective.quadratic:
        yield "QUADOBJ"
    for (i, j), value in draft.objective.quadratic.items():
        yield _record(names[i], names[j], 2 * value if i == j else value)
    for row in draft.rows:
        if row.terms.quadratic:
            yield f"QCMATRIX   {row.name}"
        for (i, j), value in row.terms.quadratic.items():
            if i == j:
                yield _record(names[i], names[i], value)
            else:
                yield _record(names[i], names[j], value / 2)
                yield _record(names[j], names[i], value / 2)
