"""Reads an MPModelProto, which pywraplp and model_builder both export."""

from collections.abc import Container
from typing import Any

from glmp_core import Constraint
from glmp_ortools.bridge.description import (
    Column,
    Description,
    blaming,
    check_known,
    label,
    parallel,
    terms_from,
    unsupported,
    with_unique_names,
)


def describe_mp(proto: Any) -> Description:
    columns = {
        index: Column(v.name, v.lower_bound, v.upper_bound, v.is_integer)
        for index, v in enumerate(proto.variable)
    }
    rows = [_linear_row(row, index, columns) for index, row in enumerate(proto.constraint)]
    rows += [_general_row(row, i, columns) for i, row in enumerate(proto.general_constraint)]
    with blaming("the objective"):
        linear = columns, (variable.objective_coefficient for variable in proto.variable)
        pairs = proto.quadratic_objective
        quadratic = pairs.qvar1_index, pairs.qvar2_index, pairs.coefficient
        objective = terms_from(columns, linear, quadratic, proto.objective_offset)
    with blaming("the solution hint"):
        hinted, values = parallel(proto.solution_hint.var_index, proto.solution_hint.var_value)
        check_known(hinted, columns)
    hint = dict(zip(hinted, values, strict=True))
    return Description(with_unique_names(columns), rows, objective, proto.maximize, hint)


def _linear_row(row: Any, index: int, known: Container[int]) -> Constraint:
    with blaming(label("constraint", row.name, index)):
        terms = terms_from(known, (row.var_index, row.coefficient))
    return Constraint(terms, row.lower_bound, row.upper_bound, row.name or None)


def _general_row(general: Any, index: int, known: Container[int]) -> Constraint:
    kind = general.WhichOneof("general_constraint") or "empty_general_constraint"
    part = label(kind.replace("_", " ").replace("sos", "SOS"), general.name, index)
    if kind != "quadratic_constraint":
        raise unsupported(part)
    row = general.quadratic_constraint
    with blaming(part):
        quadratic = row.qvar1_index, row.qvar2_index, row.qcoefficient
        terms = terms_from(known, (row.var_index, row.coefficient), quadratic)
    return Constraint(terms, row.lower_bound, row.upper_bound, general.name or None)
