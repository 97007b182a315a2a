"""Reads the ModelProto that a MathOpt model exports."""

from collections.abc import Container, Iterator
from functools import partial
from typing import Any

import numpy as np

from glmp_core import Constraint, ModelError, UnsupportedError
from glmp_core.modeling.terms import Terms
from glmp_ortools.bridge import rules
from glmp_ortools.bridge.description import (
    Column,
    Description,
    Rule,
    blaming,
    label,
    parallel,
    terms_from,
    with_unique_names,
)


def describe_mathopt(proto: Any) -> Description:
    if others := proto.auxiliary_objectives:
        part = label("auxiliary objective", others[min(others)].name, min(others))
        raise UnsupportedError(f"the model has the {part}; glmp takes one objective")
    with blaming("the variables"):
        table = _table(proto.variables, proto.variables.integers)
        columns = {key: Column(*entries) for key, *entries in table}
    rows = list(_linear_rows(proto, columns))
    for key in sorted(proto.quadratic_constraints):
        row = proto.quadratic_constraints[key]
        with blaming(label("quadratic constraint", row.name, key)):
            terms = _terms(columns, row.linear_terms, row.quadratic_terms)
        rows.append(Constraint(terms, row.lower_bound, row.upper_bound, row.name or None))
    goal = proto.objective
    with blaming("the objective"):
        terms = _terms(columns, goal.linear_coefficients, goal.quadratic_coefficients, goal.offset)
    named = with_unique_names(columns)
    return Description(named, rows, terms, goal.maximize, rules=list(_rules(proto, columns)))


def _rules(proto: Any, known: Container[int]) -> Iterator[Rule]:
    def expression(data: Any) -> Terms:
        return terms_from(known, (data.ids, data.coefficients), constant=data.offset)

    for key, data in sorted(proto.indicator_constraints.items()):
        if data.HasField("indicator_id"):  # MathOpt ignores one whose switch has been deleted
            with blaming(part := label("indicator constraint", data.name, key)):
                switch = terms_from(known, ([data.indicator_id], [1.0]))
                body = terms_from(known, (data.expression.ids, data.expression.values))
            value = 0 if data.activate_on_zero else 1
            add = partial(rules.indicator, value, data.lower_bound, data.upper_bound)
            yield Rule(part, data.name or None, add, [switch, body])
    for kind, sets in ((1, proto.sos1_constraints), (2, proto.sos2_constraints)):
        for key, data in sorted(sets.items()):
            with blaming(part := label(f"SOS{kind} constraint", data.name, key)):
                members = rules.by_weight(list(map(expression, data.expressions)), data.weights)
            yield Rule(part, data.name or None, partial(rules.special_ordered_set, kind), members)
    for key, data in sorted(proto.second_order_cone_constraints.items()):
        with blaming(part := label("second-order cone constraint", data.name, key)):
            operands = list(map(expression, [data.upper_bound, *data.arguments_to_norm]))
        yield Rule(part, data.name or None, rules.cone, operands)


def _table(part: Any, *more: Any) -> Iterator[tuple[Any, ...]]:
    """The id, name, lower bound and upper bound of each variable or linear constraint."""
    names = part.names or [""] * len(part.ids)
    ids, *others = parallel(part.ids, names, part.lower_bounds, part.upper_bounds, *more)
    if ids != sorted(set(ids)):
        raise ModelError("the ids must rise strictly")
    return zip(ids, *others, strict=True)


def _terms(known: Container[int], vector: Any, matrix: Any, constant: float = 0.0) -> Terms:
    quadratic = matrix.row_ids, matrix.column_ids, matrix.coefficients
    return terms_from(known, (vector.ids, vector.values), quadratic, constant)


def _linear_rows(proto: Any, known: Container[int]) -> Iterator[Constraint]:
    matrix = proto.linear_constraint_matrix
    with blaming("the linear constraints"):
        table = list(_table(proto.linear_constraints))
        row_ids, ids, values = parallel(matrix.row_ids, matrix.column_ids, matrix.coefficients)
        keys, owners = [entry[0] for entry in table], np.array(row_ids, dtype=np.int64)
        if (np.diff(owners) < 0).any() or not set(keys).issuperset(row_ids):
            raise ModelError("the matrix must list the rows of these constraints, in their order")
    starts = [*np.searchsorted(owners, keys).tolist(), len(owners)]
    for (key, name, lower, upper), span in zip(table, map(slice, starts, starts[1:]), strict=True):
        with blaming(label("constraint", name, key)):
            terms = terms_from(known, (ids[span], values[span]))
        yield Constraint(terms, lower, upper, name or None)
