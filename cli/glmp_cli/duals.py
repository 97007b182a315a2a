"""The slacks and duals that `--duals` adds to a result."""

import warnings
from typing import NamedTuple

from glmp_cli.terminal import out
from glmp_core import Constraint, ModelError, Result
from glmp_core.reporting.numerals import number

MOST_ROWS = 20
DIGITS = 6


class RowValue(NamedTuple):
    name: str
    slack: float | None  # None for a row with no side
    dual: float | None


def row_values(result: Result) -> tuple[list[RowValue], list[str]]:
    """The values of each constraint, and the reasons why duals are missing or not unique."""
    if result.objective is None:
        return [], []
    model = result.model
    duals, doubts = _duals(result, list(model.constraints))
    slacks = [
        slack if slack < float("inf") else None for slack in map(result.slack, model.constraints)
    ]
    names = map(model.constraint_name, range(len(slacks)))
    return list(map(RowValue, names, slacks, duals)), doubts


def _duals(result: Result, rows: list[Constraint]) -> tuple[list[float | None], list[str]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            return result.dual(rows).tolist(), [str(warning.message) for warning in caught]
        except ModelError as error:
            reason = str(error)
        except KeyboardInterrupt:  # the result is still to be printed
            reason = "the duals were not computed: stopped on request"
    return [None] * len(rows), [reason]


def print_rows(rows: list[RowValue]) -> None:
    """Of many rows, those with a dual and then the tightest are shown."""
    if not rows:
        return
    from glmp_cli.tables import print_table  # which loads rich, and a plain solve must not

    shown = rows
    if len(rows) > MOST_ROWS:
        shown = sorted(rows, key=lambda row: (not row.dual, row.slack is None, row.slack))[
            :MOST_ROWS
        ]
    out.line()
    cells = [(row.name, number(row.slack, DIGITS), number(row.dual, DIGITS)) for row in shown]
    print_table(["constraint", "slack", "dual"], cells, "<>>")
    if len(shown) < len(rows):
        out.line((f"... {len(rows) - len(shown):,} more; --json gives all", "dim"))
