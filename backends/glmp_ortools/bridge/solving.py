"""One solve of an OR-Tools model: the start goes in, and the result comes back, in its terms."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

import glmp_core
from glmp_core import Expression, Model, ModelError, OptionError, Result, Variable, Vector
from glmp_core.modeling.evaluation import map_entries
from glmp_core.modeling.terms import Terms
from glmp_ortools.bridge.conversion import build
from glmp_ortools.bridge.description import Description, Tie
from glmp_ortools.bridge.hosts import Host, is_instance


@dataclass(frozen=True, kw_only=True, repr=False)
class HostResult(Result):
    """A result whose `value` also reads the OR-Tools model's variables and expressions."""

    _host: Host = field(compare=False)
    _value_by_id: Mapping[int, float] = field(compare=False)

    def value(self, expression: Any) -> Any:
        if self.objective is None or isinstance(expression, Expression | Vector | str):
            return super().value(expression)
        if isinstance(expression, list | tuple | Mapping):
            return map_entries(self.value, expression)
        if isinstance(expression, np.ndarray):
            return np.vectorize(self.value, otypes=[float])(expression)
        if is_instance(expression, "pandas", "Series"):  # model_builder's vectors
            return expression.map(self.value)
        try:
            return _evaluated(self._host.terms_of(expression), self._value_by_id)
        except KeyError:
            raise ModelError("the expression holds a variable that was not in this solve") from None

    def __reduce__(self) -> tuple[Any, ...]:
        """OR-Tools' models cannot be pickled, so a copy is a plain result."""
        return _plain_result, (_fields_of(self),)


def solve_host(host: Host, options: Mapping[str, Any]) -> HostResult:
    host.publish(None)  # an error must not leave the last solution standing either
    options = host.options() | {name: value for name, value in options.items() if value is not None}
    description = host.describe()
    searched = build(description)
    start = _start(options.get("start"), host, description)
    if isinstance(start, Mapping):
        start = _without_substituted(start, description, searched)
    found = glmp_core.solve(searched, **{**options, "start": start})

    value_by_id = {} if found.objective is None else _completed(found.values, description)
    changes: dict[str, Any] = {
        "values": {description.columns[key].name: value for key, value in value_by_id.items()}
    }
    if len(searched.variables) < len(description.columns):  # `values` must be a point of `model`
        changes["model"] = build(description, substitute=False)
    result = HostResult(**_fields_of(found) | changes, _host=host, _value_by_id=value_by_id)
    host.publish(result)
    return result


def _completed(values: Mapping[str, float], description: Description) -> dict[int, float]:
    """Every variable's value by id, with the products that the search never saw as variables."""
    point: dict[int, float] = defaultdict(float)  # a factor's deleted variable counts as zero
    for key, column in description.columns.items():
        if column.name in values:
            point[key] = values[column.name]
        else:
            point[key] = _value_of(description.ties[key], point)
    return {key: point[key] for key in description.columns}


def _value_of(tie: Tie, point: Mapping[int, float]) -> float:
    """NaN where it is undefined, as it may be if nothing in the model uses it."""
    try:
        return tie.operation(*(Terms(_evaluated(part, point)) for part in tie.operands)).constant
    except ModelError:
        return math.nan


def _evaluated(terms: Terms, value_by_id: Any) -> float:
    return terms.value(value_by_id)  # which only looks ids up, so a mapping serves


def _start(start: Any, host: Host, description: Description) -> Any:
    """The start by names. An earlier result may hold variables that have been deleted since."""
    names = {key: column.name for key, column in description.columns.items()}
    if is_instance(start, "ortools.math_opt.python.result", "SolveResult"):
        start = start.variable_values() if start.has_primal_feasible_solution() else {}
    if start is None:
        start = {names[key]: value for key, value in description.hint.items()}
    elif isinstance(start, Result):
        start = {name: start.values[name] for name in names.values() if name in start.values}
        start = {name: value for name, value in start.items() if not math.isnan(value)}
    elif isinstance(start, Mapping):
        named = ((_name_of(key, host, names), value) for key, value in start.items())
        start = {name: value for name, value in named if name is not None}
    return start


def _name_of(key: object, host: Host, names: Mapping[int, str]) -> str | None:
    if isinstance(key, str | Variable):
        return key if isinstance(key, str) else key.name
    try:
        terms = host.terms_of(key)
    except ModelError as error:
        raise OptionError(f"start: {error}") from None
    if terms.constant or terms.quadratic or list(terms.linear.values()) != [1.0]:
        raise OptionError(f"start: a key must be a variable or a name, not {key}")
    return names.get(*terms.linear)


def _without_substituted(
    start: Mapping[str, float], description: Description, searched: Model
) -> dict[str, float] | None:
    substituted = {description.columns[key].name for key in description.ties} - {*searched.names}
    return {name: value for name, value in start.items() if name not in substituted} or None


def _fields_of(result: Result) -> dict[str, Any]:
    return {entry.name: getattr(result, entry.name) for entry in fields(Result)}


def _plain_result(values: dict[str, Any]) -> Result:
    return Result(**values)
