"""Reads the ModelProto that a MathOpt model exports."""

from collections.abc import Container, Iterator
from typing import Any

import numpy as np

from glmp_core import Constraint, ModelError
from glmp_core.modeling.terms import Terms
from glmp_ortools.bridge.description import (
    Column,
    Description,
    blaming,
    label,
    parallel,
    terms_from,
    unsupported,
    with_unique_names,
)

REFUSED = {
    "auxiliary_objectives": "auxiliary objective",
    "indicator_constraints": "indicator constraint",
    "second_order_cone_constraints": "second-order cone constraint",
    "sos1_constraints": "SOS1 constraint",
    "sos2_constraints": "SOS2 constraint",
}


def describe_mathopt(proto: Any) -> Description:
    for field, kind in REFUSED.items():
        if parts := getattr(proto, field):
            raise unsupported(label(kind, parts[min(parts)].name, min(parts)))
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
    return Description(with_unique_names(columns), rows, terms, goal.maximize)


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
