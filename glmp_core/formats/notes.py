"""Comments in a written LP or MPS file that let us read back the model as the user stated it.

Other solvers skip them, and see an equivalent model with more variables and plainer names.
"""

import math
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field

from glmp_core.errors import FileError, ModelError
from glmp_core.formats.draft import Draft, Row
from glmp_core.formats.gadgets import name_of, named
from glmp_core.formats.quoting import QUOTED, quoted, unquoted
from glmp_core.formats.substitution import Curves, Substitution
from glmp_core.formats.text import Lines
from glmp_core.modeling.curves import Extremum

# What other solvers take for infinity, in a bound or a side.
CUSTOMARY_INFINITY = 1e20

# After the prefix, what the writer calls a row with no name, and the second half of a range.
UNNAMED_ROW, UPPER_SIDE = "row", "upper"

# Other MPS readers cut a line after 1,024 bytes, and take the rest of a comment for data.
NAME_PIECE = 60

_NOTE = re.compile(rf"\s*\S\s*glmp\s+(?:prefix\s+(\S+)|(variable|row)\s+(\S+)\s+({QUOTED}))\s*")
_CURVE_NOTE = re.compile(r"\s*\S\s*glmp\s+curve\s+(\S+)\s+(\S+)\s+(\S+)")


@dataclass
class Notes:
    prefix: str | None = None  # None in a file that we did not write
    variable_names: dict[str, str] = field(default_factory=dict)  # the file's name to the user's
    row_names: dict[str, str] = field(default_factory=dict)
    curves: Curves = field(default_factory=dict)

    @property
    def infinity(self) -> float:
        """We spell infinity out, so in our own files every number means itself."""
        return CUSTOMARY_INFINITY if self.prefix is None else math.inf

    def lines(self, comment: str) -> list[str]:
        notes = [f"prefix {self.prefix}"]
        for kind, names in (("variable", self.variable_names), ("row", self.row_names)):
            for key, name in names.items():
                pieces = (name[at : at + NAME_PIECE] for at in range(0, len(name), NAME_PIECE))
                notes += [f"{kind} {key} {quoted(piece)}" for piece in pieces]
        for key, (function, arguments) in self.curves.items():
            notes += [f"curve {key} {name_of(function)} {argument}" for argument in arguments]
        return [f"{comment} glmp {note}" for note in notes]

    def restore(self, draft: Draft) -> Draft:
        """Undo the writer's work, as far as later edits of the file leave that exact."""
        if self.prefix is None:
            return draft
        with suppress(ModelError):  # an added variable was edited, and so it stays a variable
            draft = Substitution(draft, self.prefix, self.curves).result()
        rows = _with_ranges_joined(draft.rows, self.prefix)
        draft.rows = [row._replace(name=self._row_name(row.name)) for row in rows]
        names = [self.variable_names.get(column.name, column.name) for column in draft.columns]
        if len(set(names)) == len(names) and all(names):
            for column, name in zip(draft.columns, names, strict=True):
                column.name = name
        return draft

    def _row_name(self, name: str | None) -> str | None:
        if name is None or name.startswith(f"{self.prefix}{UNNAMED_ROW}"):
            return None
        return self.row_names.get(name, name) or None


def read_notes(lines: Lines, comment: str) -> Notes:
    """The notes among the comments at the top of a file."""
    notes = Notes()
    pieces = defaultdict[tuple[str, str], list[str]](list)
    for number, line in lines.heading(comment):
        if match := _CURVE_NOTE.fullmatch(line):
            with suppress(ValueError):  # as of a later release; its rows still state it
                function, arguments = notes.curves.setdefault(match[1], (named(match[2]), []))
                if isinstance(function, Extremum) or not arguments:
                    arguments.append(match[3])
        if not (match := _NOTE.fullmatch(line)):
            continue
        prefix, kind, key, name = match.groups()
        if prefix:
            notes.prefix = prefix
            continue
        try:
            pieces[kind, key].append(unquoted(name))
        except ValueError as error:
            raise FileError(str(error), lines.path, number, match.start(4) + 1) from None
    for (kind, key), name in pieces.items():
        (notes.row_names if kind == "row" else notes.variable_names)[key] = "".join(name)
    return notes


def _with_ranges_joined(rows: list[Row], prefix: str) -> list[Row]:
    joined: list[Row] = []
    for row in rows:
        is_upper_side = (row.name or "").startswith(prefix + UPPER_SIDE)
        if is_upper_side and joined and _content(joined[-1]) == _content(row):
            lower, upper = max(joined[-1].lower, row.lower), min(joined[-1].upper, row.upper)
            joined[-1] = joined[-1]._replace(lower=lower, upper=upper)
        else:
            joined.append(row)
    return joined


def _content(row: Row) -> tuple[object, ...]:
    terms = row.terms
    return terms.constant, terms.linear, terms.quadratic, terms.products, terms.calls, row.switch
