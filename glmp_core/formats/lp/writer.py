"""Writes the part of the CPLEX LP format that every major solver reads in the same way."""

import math
import re
from collections.abc import Iterable, Iterator

from glmp_core.formats.draft import Column, Draft, Row
from glmp_core.formats.layout import signed, wrapped
from glmp_core.formats.lifting import OBJECTIVE_NAME, Dialect, lift
from glmp_core.formats.lp.syntax import RESERVED
from glmp_core.formats.numerals import write_number
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms

_SAFE_NAME = re.compile(r"[A-Za-z_][\w.]*(?:\([\w.,]*\)[\w.]*)*", re.ASCII)

DIALECT = Dialect(
    holds_name=lambda name: bool(_SAFE_NAME.fullmatch(name)) and name.lower() not in RESERVED,
    holds_range=lambda row: False,
    holds_objective_constant=False,  # Gurobi reads a bare constant as a variable's name
)


def write_model(model: Model) -> str:
    draft, notes = lift(model, DIALECT)
    return "\n".join([*notes.lines("\\"), *_lines(draft)]) + "\n"


def _lines(draft: Draft) -> Iterator[str]:
    names = [column.name for column in draft.columns]
    yield "Maximize" if draft.maximizing else "Minimize"
    yield wrapped(_objective(draft.objective, names))
    yield "Subject To"
    for row in draft.rows:
        yield wrapped(_constraint(row, names))
    yield "Bounds"
    for column in draft.columns:
        if (column.lower, column.upper) != (0, math.inf):
            yield " " + _bounds(column)
    if integers := [column.name for column in draft.columns if column.integer]:
        yield "Generals"
        yield " " + wrapped(integers)
    if draft.sets:
        yield "SOS"
    for kind, members, name in draft.sets:
        weighted = (f"{names[index]}:{weight}" for weight, index in enumerate(members, 1))
        yield wrapped([f" {name}: S{kind}::", *weighted])
    yield "End"


def _objective(terms: Terms, names: list[str]) -> Iterator[str]:
    yield f" {OBJECTIVE_NAME}:"
    # Readers number the variables as they meet them, so naming all of them keeps their order.
    yield from _pieces((terms.linear.get(index, 0.0), name) for index, name in enumerate(names))
    if terms.quadratic:
        yield from ("+ [", *_quadratic(terms, names, scale=2.0), "] / 2")


def _constraint(row: Row, names: list[str]) -> Iterator[str]:
    yield f" {row.name}:"
    yield from _pieces((value, names[index]) for index, value in row.terms.linear.items())
    if row.terms.quadratic:
        yield from ("+ [", *_quadratic(row.terms, names, scale=1.0), "]")
    elif names and not row.terms.linear:
        yield f"0 {names[0]}"
    if row.upper == math.inf:
        yield f">= {write_number(row.lower)}"
    else:
        yield f"{'=' if row.lower == row.upper else '<='} {write_number(row.upper)}"


def _quadratic(terms: Terms, names: list[str], scale: float) -> Iterator[str]:
    return _pieces(
        (scale * value, f"{names[i]} ^2" if i == j else f"{names[i]} * {names[j]}")
        for (i, j), value in terms.quadratic.items()
    )


def _pieces(parts: Iterable[tuple[float, str]]) -> Iterator[str]:
    return (" ".join(signed(value, text)) for value, text in parts)


def _bounds(column: Column) -> str:
    lower, upper = write_number(column.lower), write_number(column.upper)
    if column.upper == math.inf:
        return f"{column.name} free" if column.lower == -math.inf else f"{column.name} >= {lower}"
    return f"{column.name} = {upper}" if lower == upper else f"{lower} <= {column.name} <= {upper}"
