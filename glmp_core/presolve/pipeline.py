"""Presolve from end to end: a model in, a smaller and tamer problem out, and the way back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from glmp_core.arrays import Bools, Floats, SparseMatrix
from glmp_core.clock import Clock
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms
from glmp_core.presolve.conditioning import with_least_big_m, without_huge_bounds
from glmp_core.presolve.fbbt import CROSSING, FBBT
from glmp_core.presolve.lowering import lower_model
from glmp_core.presolve.objective import Objective, Scaled, unit_of
from glmp_core.presolve.problem import Problem
from glmp_core.presolve.reductions import (
    Substitution,
    with_factors_recovered,
    with_singleton_rows_as_bounds,
    without_fixed_variables,
    without_redundant_rows,
)
from glmp_core.presolve.scaling import scaled


class Infeasible(Exception):
    """Presolve proved that there is no feasible point. The text says how."""


@dataclass(frozen=True, eq=False)
class Presolved:
    """A problem, and the maps between its points and those of the model that it came from."""

    model: Model
    problem: Problem
    auxiliaries: Sequence[Terms]
    way_back: Substitution  # to the model's variables and then the auxiliary ones
    objective: Objective = field(default_factory=Scaled)

    def to_model(self, x: Floats) -> Floats:
        return self.direction_in_model(x) + self.way_back.shift[: len(self.model.variables)]

    def direction_in_model(self, direction: Floats) -> Floats:
        return self.way_back.matrix.times(direction)[: len(self.model.variables)]

    def from_model(self, point: Sequence[float]) -> Floats:
        """NaN marks a missing value, in the point and in the result."""
        kept, matrix, _ = self.way_back
        full = np.array([*point, *(terms.value(point) for terms in self.auxiliaries)])
        result: Floats = full[kept] / matrix.values[matrix.starts[kept]]
        return result

    def is_at_stated_bound(self, x: Floats) -> Bools:
        """The variables that sit at a bound of the user's, and not only at a derived one."""
        is_at = np.zeros(len(self.way_back.shift), dtype=bool)
        is_at[: len(self.model.variables)] = (self._stated_bounds == self.to_model(x)).any(axis=0)
        return is_at[self.way_back.kept]

    @cached_property
    def _stated_bounds(self) -> Floats:
        variables = self.model.variables
        return np.array([[v.lb for v in variables], [v.ub for v in variables]])

    def after(self, problem: Problem, step: Substitution) -> "Presolved":
        return replace(self, problem=problem, way_back=self.way_back.then(step))


def presolve(model: Model, clock: Clock, *, reduce: bool = True) -> Presolved:
    """Without `reduce`, the variables and rows stay as the user stated them."""
    problem, auxiliaries = lower_model(model)
    size = problem.size
    identity = Substitution(np.arange(size), SparseMatrix.identity(size), np.zeros(size))
    result = Presolved(model, _with_ordered_sides(problem, model), auxiliaries, identity)
    if not reduce:
        return result
    clock.check()
    problem = without_huge_bounds(with_singleton_rows_as_bounds(result.problem))
    objective = Scaled(unit_of(model))
    result = replace(result, problem=objective.applied(problem), objective=objective)
    if recovered := with_factors_recovered(result.problem, len(model.variables)):
        result = result.after(*recovered)
    if result.problem.integer.any():
        result = replace(result, problem=with_least_big_m(_propagated(result.problem)))
    problem, units = scaled(result.problem)
    kept = np.arange(problem.size)
    diagonal = SparseMatrix.identity(problem.size).with_values(units)
    result = result.after(problem, Substitution(kept, diagonal, np.zeros(problem.size)))
    clock.check()
    result = replace(result, problem=_propagated(result.problem))
    if smaller := without_fixed_variables(result.problem):
        result = result.after(*smaller)
    return replace(result, problem=without_redundant_rows(result.problem))


def _with_ordered_sides(problem: Problem, model: Model) -> Problem:
    """Round the integer variables' bounds, and refuse bounds and sides that cross."""
    lower = np.where(problem.integer, np.ceil(problem.lower - CROSSING), problem.lower) + 0.0
    upper = np.where(problem.integer, np.floor(problem.upper + CROSSING), problem.upper)
    for variable in np.flatnonzero(_cross(lower, upper)):
        raise Infeasible(f"no value lies within the bounds of {problem.names[variable]}")
    for row in np.flatnonzero(_cross(problem.row_lower, problem.row_upper)):
        raise Infeasible(f"the sides of {model.constraint_name(int(row) - 1)} cross")
    row_lower = np.minimum(problem.row_lower, problem.row_upper)
    return replace(problem, lower=np.minimum(lower, upper), upper=upper, row_lower=row_lower)


def _cross(lower: Floats, upper: Floats) -> Bools:
    crossing: Bools = lower - upper > CROSSING * np.minimum(np.abs(lower), np.abs(upper))
    return crossing


def _propagated(problem: Problem) -> Problem:
    lifted = problem.lifted
    bounds = FBBT(lifted).tighten(lifted.lower, lifted.upper)
    if bounds is None:
        raise Infeasible("the bounds that the rows imply leave no point")
    return replace(problem, lower=bounds[0][: problem.size], upper=bounds[1][: problem.size])
