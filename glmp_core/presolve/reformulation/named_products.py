"""Puts products back where a model only gave them a name: w = u v, with w free and used once.

Apart, each product has its own envelope. Together, a relaxation sees their sum's curvature.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from glmp_core.modeling.terms import Product, Sum, Terms
from glmp_core.modeling.terms.rounding import error_of, over, rounded
from glmp_core.presolve.statement import Row, Statement, variables_of

WIDEST_WEIGHT = 1e9  # of a name, so that no quotient overflows


def inline_named_products(statement: Statement) -> None:
    if statement.eliminated:  # a value on that list might need one of these variables
        return
    while _inline_once(statement):
        pass


def _inline_once(statement: Statement) -> bool:
    """No row both gives and takes in one pass. Returns whether a name was removed."""
    rows = statement.rows
    givers = [i for i, row in enumerate(rows) if _can_define(row)]
    names = {j for i in givers for j in rows[i].terms.linear if _is_free(statement, j)}
    if not names:
        return False
    rows_of = _rows_of_names(rows, names)
    values: dict[int, dict[int, Terms]] = {}  # for each row that takes some
    spent: set[int] = set()
    for giver in givers:
        for name in rows[giver].terms.linear:
            taker = sum(rows_of.get(name, ())) - giver
            if name in rows_of and taker not in spent and giver not in values:
                value = values.setdefault(taker, {})[name] = _solved(rows[giver], name)
                statement.eliminated.insert(0, (name, value))
                statement.lower[name] = statement.upper[name] = 0.0
                rows[giver] = Row(Terms(), 0.0, 0.0)
                spent.add(giver)
                break
    for taker, taken in values.items():
        rows[taker] = rows[taker]._replace(terms=_with_values(rows[taker].terms, taken))
    return bool(spent)


def _can_define(row: Row) -> bool:
    is_equation = row.lower == row.upper and row.definition is None
    return is_equation and row.terms.degree == 2 and row.terms.is_polynomial


def _is_free(statement: Statement, j: int) -> bool:
    is_open = statement.lower[j] == -math.inf and statement.upper[j] == math.inf
    return is_open and not statement.integer[j]


def _rows_of_names(rows: list[Row], names: set[int]) -> dict[int, list[int]]:
    """The names that stand in two rows, as linear terms with typed weights, and nowhere else."""
    uses = Counter(j for row in rows for j in _mentions(row.terms))
    found: dict[int, list[int]] = {name: [] for name in names if uses[name] == 2}
    for index, row in enumerate(rows):
        for name, weight in row.terms.linear.items() if row.definition is None else ():
            if name in found and 1 / WIDEST_WEIGHT < abs(weight) < WIDEST_WEIGHT:
                found[name].append(index)
    return {name: places for name, places in found.items() if len(places) == 2}


def _mentions(terms: Terms) -> Iterator[int]:
    """Each use of a variable, also in a term that folding may have lost."""
    stack, seen = [terms], set()
    while stack:
        if (part := stack.pop()) not in seen:
            seen.add(part)
            yield from variables_of(part)
            yield from (j for key in part.errors for j in key)
            stack += part.inner
            for lost in part.nested_errors:
                stack += (lost.left, lost.right) if isinstance(lost, Product) else lost.arguments


def _solved(row: Row, name: int) -> Terms:
    weight, value = _weight(row.terms, name), Sum()
    value.add_constant(over(row.upper, weight))
    value.add(over(-1.0, weight), _without(row.terms, {name}))
    return value.terms()


def _with_values(terms: Terms, values: dict[int, Terms]) -> Terms:
    total = Sum()
    total.add(1.0, _without(terms, set(values)))
    for name, value in values.items():
        total.add(_weight(terms, name), value)
    return total.terms()


def _weight(terms: Terms, name: int) -> float:
    return rounded(terms.linear[name], error_of(terms.linear[name], terms.rounding))


def _without(terms: Terms, names: set[int]) -> Terms:
    return replace(terms, linear={j: c for j, c in terms.linear.items() if j not in names})
