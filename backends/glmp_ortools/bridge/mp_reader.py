"""Reads an MPModelProto, which pywraplp and model_builder both export."""

import math
from collections.abc import Callable, Container
from functools import partial
from typing import Any

from glmp_core import Constraint, ModelError
from glmp_core.modeling.terms import Terms
from glmp_ortools.bridge import rules
from glmp_ortools.bridge.description import (
    Column,
    Description,
    Rule,
    blaming,
    check_known,
    label,
    parallel,
    terms_from,
    with_unique_names,
)


def describe_mp(proto: Any) -> Description:
    columns = {
        index: Column(v.name, v.lower_bound, v.upper_bound, v.is_integer)
        for index, v in enumerate(proto.variable)
    }
    rows = [_linear_row(row, index, columns) for index, row in enumerate(proto.constraint)]
    others = []
    for index, general in enumerate(proto.general_constraint):
        if general.HasField("quadratic_constraint"):
            rows.append(_quadratic_row(general, index, columns))
        else:
            others.append(_rule(general, index, columns))
    with blaming("the objective"):
        linear = columns, (variable.objective_coefficient for variable in proto.variable)
        pairs = proto.quadratic_objective
        quadratic = pairs.qvar1_index, pairs.qvar2_index, pairs.coefficient
        objective = terms_from(columns, linear, quadratic, proto.objective_offset)
    with blaming("the solution hint"):
        hinted, values = parallel(proto.solution_hint.var_index, proto.solution_hint.var_value)
        check_known(hinted, columns)
    hint = dict(zip(hinted, values, strict=True))
    return Description(with_unique_names(columns), rows, objective, proto.maximize, hint, others)


def _linear_row(row: Any, index: int, known: Container[int]) -> Constraint:
    with blaming(label("constraint", row.name, index)):
        terms = terms_from(known, (row.var_index, row.coefficient))
    return Constraint(terms, row.lower_bound, row.upper_bound, row.name or None)


def _quadratic_row(general: Any, index: int, known: Container[int]) -> Constraint:
    row = general.quadratic_constraint
    with blaming(label("quadratic constraint", general.name, index)):
        quadratic = row.qvar1_index, row.qvar2_index, row.qcoefficient
        terms = terms_from(known, (row.var_index, row.coefficient), quadratic)
    return Constraint(terms, row.lower_bound, row.upper_bound, general.name or None)


def _rule(general: Any, index: int, known: Container[int]) -> Rule:
    field = general.WhichOneof("general_constraint")
    if field is None:
        raise ModelError(f"{label('general constraint', general.name, index)} is empty")
    kind, data = field.removesuffix("_constraint"), getattr(general, field)
    part = label(f"{kind.replace('sos', 'SOS')} constraint", general.name, index)

    def variables(*ids: int) -> list[Terms]:
        return [terms_from(known, ([key], [1.0])) for key in ids]

    add: Callable[..., object]
    with blaming(part):
        if kind == "indicator":
            row = data.constraint
            add = partial(rules.indicator, data.var_value, row.lower_bound, row.upper_bound)
            body = terms_from(known, (row.var_index, row.coefficient))
            operands = [*variables(data.var_index), body]
        elif kind == "sos":
            add = partial(rules.special_ordered_set, 2 if data.type == data.SOS2 else 1)
            operands = rules.by_weight(variables(*data.var_index), data.weight)
        else:
            add = partial(rules.resultant, kind)
            ids = [data.var_index] if kind == "abs" else data.var_index
            operands = variables(data.resultant_var_index, *ids)
            if kind in ("min", "max") and data.HasField("constant"):
                is_neutral = data.constant == (math.inf if kind == "min" else -math.inf)
                operands += [] if is_neutral else [Terms(data.constant)]
    return Rule(part, general.name or None, add, operands)
