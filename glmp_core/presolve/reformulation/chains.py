"""Finds the variables z of rows z = x * y, by which a file spells a longer product."""

from collections import Counter
from dataclasses import replace

from glmp_core.modeling.terms import Call, Product, Terms, weighted_sum
from glmp_core.modeling.terms.rounding import over
from glmp_core.presolve.reformulation.power_products import is_one_term
from glmp_core.presolve.statement import Statement, variable, variables_of


def chain_of(statement: Statement) -> tuple[dict[int, Terms], dict[int, int]]:
    """The value and the row of each real variable that one row defines and one term uses."""
    values, rows = {}, {}
    for index, (terms, lower, upper, _) in enumerate(statement.rows):
        if terms.degree > 1 and len(terms.linear) == 1 and lower == upper == terms.constant:
            ((link, weight),) = terms.linear.items()
            rest = replace(terms, constant=0.0, linear={})
            if is_one_term(rest) and not statement.integer[link] and link not in values:
                values[link], rows[link] = weighted_sum([(over(-1.0, weight), rest)]), index
    if not values:
        return {}, {}
    uses: Counter[int] = Counter()
    for row in statement.rows:
        stack = [row.terms]
        # A factor that several terms share counts once for each, and thrice is as bad as more.
        visits: Counter[Terms] = Counter()
        while stack:
            visits[part := stack.pop()] += 1
            if visits[part] <= 3:
                uses.update(j for j in variables_of(part) if j in values)
                stack += part.inner
    links = [j for j in values if uses[j] == 2]
    links = [j for j in links if not any(j in variables_of(part) for part in values[j].walk())]
    return {j: values[j] for j in links}, {j: rows[j] for j in links}


def substituted(term: Terms, values: dict[int, Terms]) -> Terms:
    """One term, with the links among its factors replaced by their values."""
    if not is_one_term(term):
        return term
    for j, c in term.linear.items():
        return weighted_sum([(c, values[j])]) if j in values else term
    for pair, c in term.quadratic.items():
        left, right = (values.get(j) or variable(j) for j in pair)
        return Terms(products=(Product(c, left, right),))
    for c, left, right in term.products:
        return Terms(products=(Product(c, substituted(left, values), substituted(right, values)),))
    ((c, function, arguments),) = term.calls
    return Terms(calls=(Call(c, function, tuple(substituted(y, values) for y in arguments)),))
