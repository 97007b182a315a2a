"""Comments in a written LP or MPS file that let us read back the model as the user stated it.

Other solvers skip them, and see an equivalent model with more variables and plainer names.
"""

import math
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace

from glmp_core.errors import FileError, ModelError
from glmp_core.formats.draft import Draft, Sum
from glmp_core.formats.quoting import QUOTED, quoted, unquoted
from glmp_core.modeling.model import Constraint
from glmp_core.modeling.terms import Product, Terms

# What other solvers take for infinity, in a bound or a side.
CUSTOMARY_INFINITY = 1e20

# After the prefix, the name of each variable or row that the writer adds says what it is for.
FACTOR, ONE, DEFINITION, UNNAMED_ROW, UPPER_SIDE = "factor", "one", "define_", "row", "upper"

# Other MPS readers cut a line after 1,024 bytes, and take the rest of a comment for data.
NAME_PIECE = 60

_NOTE = re.compile(rf"\s*\S\s*glmp\s+(?:prefix\s+(\S+)|(variable|row)\s+(\S+)\s+({QUOTED}))\s*")


@dataclass
class Notes:
    prefix: str | None = None  # None in a file that we did not write
    variable_names: dict[str, str] = field(default_factory=dict)  # the file's name to the user's
    row_names: dict[str, str] = field(default_factory=dict)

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
        return [f"{comment} glmp {note}" for note in notes]

    def restore(self, draft: Draft) -> Draft:
        """Undo the writer's work, as far as later edits of the file leave that exact."""
        if self.prefix is None:
            return draft
        with suppress(ModelError):  # an added variable was edited, and so it stays a variable
            draft = _Substitution(draft, self.prefix).result()
        rows = _with_ranges_joined(draft.rows, self.prefix)
        draft.rows = [replace(row, name=self._row_name(row.name)) for row in rows]
        names = [self.variable_names.get(column.name, column.name) for column in draft.columns]
        if len(set(names)) == len(names) and all(names):
            for column, name in zip(draft.columns, names, strict=True):
                column.name = name
        return draft

    def _row_name(self, name: str | None) -> str | None:
        if name is None or name.startswith(f"{self.prefix}{UNNAMED_ROW}"):
            return None
        return self.row_names.get(name, name) or None


def read_notes(lines: list[str], comment: str, path: str | None) -> Notes:
    """The notes among the comments at the top of a file."""
    notes = Notes()
    pieces = defaultdict[tuple[str, str], list[str]](list)
    for number, line in enumerate(lines, 1):
        if line.lstrip()[:1] not in (comment, ""):
            break
        if not (match := _NOTE.fullmatch(line)):
            continue
        prefix, kind, key, name = match.groups()
        if prefix:
            notes.prefix = prefix
            continue
        try:
            pieces[kind, key].append(unquoted(name))
        except ValueError as error:
            raise FileError(str(error), path, number, match.start(4) + 1) from None
    for (kind, key), name in pieces.items():
        (notes.row_names if kind == "row" else notes.variable_names)[key] = "".join(name)
    return notes


def _with_ranges_joined(rows: list[Constraint], prefix: str) -> list[Constraint]:
    joined: list[Constraint] = []
    for row in rows:
        is_upper_side = (row.name or "").startswith(prefix + UPPER_SIDE)
        if is_upper_side and joined and _content(joined[-1].terms) == _content(row.terms):
            lower, upper = max(joined[-1].lower, row.lower), min(joined[-1].upper, row.upper)
            joined[-1] = replace(joined[-1], lower=lower, upper=upper)
        else:
            joined.append(row)
    return joined


def _content(terms: Terms) -> tuple[object, ...]:
    return terms.constant, terms.linear, terms.quadratic, terms.products


class _Substitution:
    """Puts each added variable's definition in its place, or raises ModelError."""

    def __init__(self, draft: Draft, prefix: str) -> None:
        self._draft, self._prefix = draft, prefix
        self._restored = Draft(maximizing=draft.maximizing)
        self._kept: dict[int, int] = {}  # the file's index to the restored one
        self._meanings: dict[int, Terms] = {}
        self._one: int | None = None
        for index, column in enumerate(draft.columns):
            if column.name == prefix + ONE and column.lower == column.upper == 1:
                self._one = index
            elif not column.name.startswith(prefix + FACTOR):
                self._kept[index] = self._restored.add_column(column)
        self._unmoved = {index for index, restored in self._kept.items() if index == restored}

    def result(self) -> Draft:
        draft, restored = self._draft, self._restored
        if len(self._kept) == len(draft.columns):
            return draft
        rows = [row for row in draft.rows if not self._accept_as_definition(row)]
        restored.rows = [replace(row, terms=self._substituted(row.terms)) for row in rows]
        restored.objective = self._substituted(draft.objective)
        if len({*self._kept, *self._meanings, self._one} - {None}) < len(draft.columns):
            raise ModelError("a factor has no definition")
        return restored

    def _accept_as_definition(self, row: Constraint) -> bool:
        """A definition reads `expression - factor = side`, for a free and continuous factor."""
        _, is_definition, suffix = (row.name or "").partition(self._prefix + DEFINITION + FACTOR)
        index = self._draft.index_of.get(self._prefix + FACTOR + suffix)
        if not is_definition or index is None or index in self._meanings:
            return False
        column, linear = self._draft.columns[index], dict(row.terms.linear)
        is_free = (column.lower, column.upper, column.integer) == (-math.inf, math.inf, False)
        if not is_free or row.lower != row.upper or linear.pop(index, None) != -1:
            return False
        definition = Terms(row.terms.constant - row.lower, linear, row.terms.quadratic)
        self._meanings[index] = self._substituted(definition)
        if not self._meanings[index].degree:
            raise ModelError("a factor is constant")
        return True

    def _substituted(self, terms: Terms) -> Terms:
        if not terms.quadratic and self._unmoved.issuperset(terms.linear):
            return terms
        total, kept = Sum(), self._kept
        total.constant = terms.constant
        for index, value in terms.linear.items():
            if index in kept:
                total.add_linear(kept[index], value)
            elif index == self._one:
                total.constant += value
            else:
                raise ModelError("a factor stands outside a product")
        for (i, j), value in terms.quadratic.items():
            if i in kept and j in kept:
                total.add_quadratic(kept[i], kept[j], value)
            else:
                total.products.append(Product(value, self._factor(i), self._factor(j)))
        return total.terms()

    def _factor(self, index: int) -> Terms:
        if index not in self._meanings:
            if index not in self._kept:
                raise ModelError("a factor is used before its definition")
            self._meanings[index] = Terms(linear={self._kept[index]: 1.0})
        return self._meanings[index]
