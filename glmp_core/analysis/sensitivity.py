"""Slacks and duals of the rows as they were solved. Nothing is computed until it is asked for."""

import warnings
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from glmp_core.analysis.statement import Statement
from glmp_core.errors import ModelError
from glmp_core.lp.backend import Feature
from glmp_core.modeling.evaluation import map_entries
from glmp_core.modeling.model import Constraint
from glmp_core.modeling.printing import shortened
from glmp_core.plugins import load_plugin
from glmp_core.result import Result

if TYPE_CHECKING:
    from glmp_core.analysis.multipliers import Multipliers

EXACT_BACKEND = "glop"


class Sensitivity:
    def __init__(self, result: Result, backend: object) -> None:
        assert result.objective is not None
        self._model, self._constraints = result.model, list(result.model.constraints)
        self._statement = Statement.of(result.model)
        self._point, self._gap = list(result.values.values()), abs(result.objective - result.bound)
        # Only a name is kept, since a result can be pickled.
        self._backend = backend if isinstance(backend, str) else EXACT_BACKEND

    def slack(self, constraints: object) -> Any:
        def slack_of(index: int) -> float:
            terms, lower, upper, _ = self._statement.rows[index]
            value = terms.value(self._point)
            return max(0.0, min(value - lower, upper - value))

        return self._mapped(slack_of, constraints)

    def dual(self, constraints: object) -> Any:
        ambiguous: list[str] = []

        def dual_of(index: int) -> float:
            found, name = self._multipliers, self._statement.rows[index].name
            if found.is_infinite[index]:
                raise ModelError(f"{name} has no dual: the objective's slope is infinite there")
            if found.is_ambiguous[index]:
                ambiguous.append(name)
            return float(found.duals[index])

        duals = self._mapped(dual_of, constraints)
        if ambiguous:
            warnings.warn(
                f"the dual is not unique for {', '.join(shortened(ambiguous, str))}: the objective "
                "changes at one rate as the side rises and at another as it falls, and the value "
                "given lies between them",
                stacklevel=3,
            )
        return duals

    def _mapped(self, function: Callable[[int], float], constraints: object) -> Any:
        def at(entry: object) -> Any:
            if isinstance(entry, str):
                return self._named(function, entry)
            if not isinstance(entry, Constraint):
                raise ModelError(
                    "expected a constraint's name or what `add_constraint` returned, "
                    f"not {type(entry).__name__}"
                )
            if entry not in self._index_of:
                raise ModelError(f"{entry.name or 'the constraint'} was not part of this solve")
            return function(self._index_of[entry])

        return map_entries(at, constraints)

    def _named(self, function: Callable[[int], float], name: str) -> Any:
        """A row that was removed since still answers to its name. A group is the model's."""
        match self._indices_named.get(name):
            case None:
                return self._mapped(function, self._model.constraint(name))
            case [index]:
                return function(index)
            case indices:
                raise ModelError(
                    f"{len(indices)} constraints are named {name!r}; "
                    "pass the one that `add_constraint` returned"
                )

    @cached_property
    def _index_of(self) -> dict[Constraint, int]:
        return {row: index for index, row in enumerate(self._constraints)}

    @cached_property
    def _indices_named(self) -> dict[str, list[int]]:
        indices: dict[str, list[int]] = {}
        for index, row in enumerate(self._statement.rows):
            indices.setdefault(row.name, []).append(index)
        return indices

    @cached_property
    def _multipliers(self) -> "Multipliers":
        from glmp_core.analysis.multipliers import multipliers

        backend = load_plugin("backend", self._backend)
        if Feature.INEXACT in getattr(backend, "features", ()):
            backend = load_plugin("backend", EXACT_BACKEND)
        return multipliers(self._statement, self._point, self._gap, backend)
