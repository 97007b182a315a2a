"""Puts the meaning of each variable that a writer added back in its place."""

from glmp_core.errors import ModelError
from glmp_core.formats.draft import Column, Draft, Row
from glmp_core.formats.gadgets import Gadget, Statable
from glmp_core.modeling.terms import Call, Product, Sum, Terms
from glmp_core.modeling.terms.rounding import error_of, rounded

# After the prefix, the name of each variable or row that the writer adds says what it is for.
FACTOR, CURVE, ONE, DEFINITION = "factor", "curve", "one", "define_"

Curves = dict[str, tuple[Statable, list[str]]]  # a column is this function of those columns


class Substitution:
    """Raises ModelError where an edit of the file has made that inexact."""

    def __init__(self, draft: Draft, prefix: str, curves: Curves) -> None:
        self._draft, self._prefix, self._curves = draft, prefix, curves
        self._restored = Draft(maximizing=draft.maximizing, warnings=draft.warnings)
        self._kept: dict[int, int] = {}  # the file's index to the restored one
        self._meanings: dict[int, Terms] = {}
        self._calls: dict[int, tuple[Statable, list[int]]] = {}
        self._inner: set[int] = set()  # the columns that only a curve's own rows use
        self._one: int | None = None
        for index, column in enumerate(draft.columns):
            if column == Column(prefix + ONE, 1.0, 1.0):
                self._one = index
            elif not column.name.startswith((prefix + FACTOR, prefix + CURVE)):
                self._kept[index] = self._restored.add_column(column)
        self._unmoved = {index for index, restored in self._kept.items() if index == restored}

    def result(self) -> Draft:
        draft, restored = self._draft, self._restored
        if len(self._kept) == len(draft.columns):
            return draft
        gadgets = self._intact_gadgets()
        own = {row.name for gadget in gadgets for row in gadget.rows}
        own |= {ordered.name for gadget in gadgets for ordered in gadget.sets}
        rows = [row for row in draft.rows if row.name not in own]
        for row in [row for row in rows if not self._accept_as_definition(row)]:
            switch = row.switch and (self._variable(row.switch[0]), row.switch[1])
            restored.rows.append(row._replace(terms=self._substituted(row.terms), switch=switch))
        restored.objective = self._substituted(draft.objective)
        restored.sets = [
            ordered._replace(members=list(map(self._variable, ordered.members)))
            for ordered in draft.sets
            if ordered.name not in own
        ]
        explained = {*self._kept, *self._meanings, *self._inner, self._one} - {None}
        if len(explained) < len(draft.columns):
            raise ModelError("a factor has no definition, or a curve no use")
        return restored

    def _intact_gadgets(self) -> list[Gadget]:
        """Build each curve's rows again, and compare them with the file's."""
        draft, gadgets = self._draft, []

        def found(column: Column) -> int:
            index = draft.index_of.get(column.name)
            if index is None or draft.columns[index] != column:
                raise ModelError("a column of a curve was edited")
            return index

        for name, (function, names) in self._curves.items():
            if not all(argument in draft.index_of for argument in names):
                raise ModelError("the argument of a curve is gone")
            arguments = [draft.index_of[argument] for argument in names]
            gadgets.append(gadget := Gadget(function, arguments, name, found))
            self._calls[gadget.value] = function, arguments
            self._inner.update(gadget.columns)
        rows = {row.name: row for gadget in gadgets for row in gadget.rows}
        sets = {ordered.name: ordered for gadget in gadgets for ordered in gadget.sets}
        stated_rows = sorted(_described(row) for row in draft.rows if row.name in rows)
        stated_sets = sorted(ordered for ordered in draft.sets if ordered.name in sets)
        if (stated_rows, stated_sets) != (
            sorted(map(_described, rows.values())),
            sorted(sets.values()),
        ):
            raise ModelError("a row of a curve was edited")
        return gadgets

    def _accept_as_definition(self, row: Row) -> bool:
        """A definition reads `expression - factor = side`, for a free and continuous factor."""
        _, is_definition, suffix = (row.name or "").partition(self._prefix + DEFINITION + FACTOR)
        name = self._prefix + FACTOR + suffix
        index = self._draft.index_of.get(name)
        if not is_definition or index is None or index in self._meanings or row.switch:
            return False
        linear = dict(row.terms.linear)
        is_free = self._draft.columns[index] == Column(name)
        if not is_free or row.lower != row.upper or linear.pop(index, None) != -1:
            return False
        if row.terms.errors or row.terms.constant:
            return False
        self._meanings[index] = self._substituted(
            Terms(0.0 - row.lower, linear, row.terms.quadratic)
        )
        return True

    def _substituted(self, terms: Terms) -> Terms:
        if not terms.quadratic and self._unmoved.issuperset(terms.linear):
            return terms
        total, kept = Sum(), self._kept
        total.add_constant(terms.number)
        for index, value in terms.linear.items():
            value = _with_error(terms, (index,), value)
            if index in kept:
                total.add_linear(kept[index], value)
            elif index == self._one:
                total.add_constant(value)
            elif index in self._calls:
                total.add(value, self._meaning(index))
            else:
                raise ModelError("a factor stands outside a product")
        for (i, j), value in terms.quadratic.items():
            value = _with_error(terms, (i, j), value)
            if i in kept and j in kept:
                total.add_quadratic(kept[i], kept[j], value)
                continue
            left, right = self._meaning(i), self._meaning(j)
            if not (left.degree and right.degree):
                raise ModelError("a factor is constant")
            total.add(value, Terms(products=(Product(1.0, left, right),)))
        return total.terms()

    def _meaning(self, index: int) -> Terms:
        if index in self._calls and index not in self._meanings:
            function, indices = self._calls[index]
            if any(argument in self._calls for argument in indices):
                raise ModelError("a curve is the argument of another")
            arguments = tuple(map(self._meaning, indices))
            if not any(argument.degree for argument in arguments):
                raise ModelError("a curve is constant")
            self._meanings[index] = Terms(calls=(Call(1.0, function, arguments),))
        elif index not in self._meanings:
            self._meanings[index] = Terms(linear={self._variable(index): 1.0})
        return self._meanings[index]

    def _variable(self, index: int) -> int:
        if index not in self._kept:
            raise ModelError("an added variable stands where only the user's may")
        return self._kept[index]


def _described(row: Row) -> str:
    terms = row.terms
    body = terms.constant, sorted(terms.linear.items()), sorted(terms.quadratic.items())
    return repr((row.name, body, row.lower + 0.0, row.upper + 0.0, row.switch))


def _with_error(terms: Terms, key: tuple[int, ...], value: float) -> float:
    if key not in terms.errors and error_of(value, terms.rounding) == error_of(value):
        return value
    return rounded(value, terms.errors.get(key, error_of(value, terms.rounding)))
