"""Presolve from end to end: a model in, a smaller and tamer problem out, and the way back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from glmp_core.arrays import Bools, Floats, SparseMatrix
from glmp_core.clock import Clock
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms
from glmp_core.presolve.blame import blamed_row
from glmp_core.presolve.conditioning import with_least_big_m, without_huge_bounds
from glmp_core.presolve.fbbt import CROSSING, FBBT
from glmp_core.presolve.lowering import lower_statement
from glmp_core.presolve.objective import Objective, Scaled, unit_of
from glmp_core.presolve.problem import Problem
from glmp_core.presolve.reductions import (
    Substitution,
    with_factors_recovered,
    with_needed_sides,
    with_singleton_rows_as_bounds,
    without_fixed_variables,
    without_redundant_rows,
)
from glmp_core.presolve.reformulation.named_products import inline_named_products
from glmp_core.presolve.reformulation.restating import Curving, restated
from glmp_core.presolve.scaling import scaled
from glmp_core.presolve.statement import Statement


class Infeasible(Exception):
    """Presolve proved that there is no feasible point. The text says how."""


class NoPositiveProduct(Exception):
    """In logs no point was found, so the best one, if there is any, may have a factor of zero."""

    def __init__(self, bound: float) -> None:
        self.bound = bound  # on the model's objective, as a minimisation


@dataclass(frozen=True, eq=False)
class Presolved:
    """A problem, and the maps between its points and those of the model that it came from."""

    model: Model
    problem: Problem
    auxiliaries: Sequence[Terms]
    way_back: Substitution  # to the model's variables and then the auxiliary ones
    objective: Objective = field(default_factory=Scaled)
    eliminated: Sequence[tuple[int, Terms]] = ()  # variables that follow from the others
    first_points: Sequence[Floats] = ()  # of the model, which meet its linear rows

    def to_model(self, x: Floats) -> Floats:
        point = self.way_back.matrix.times(x) + self.way_back.shift
        for index, terms in self.eliminated:
            point[index] = terms.value(point.tolist())
        return point[: len(self.model.variables)]

    def direction_in_model(self, direction: Floats, start: Floats | None = None) -> Floats:
        """With a start, the variables that were taken out move as they do over the first step."""
        moves = self.way_back.matrix.times(direction)[: len(self.model.variables)]
        if start is not None and (gone := [index for index, _ in self.eliminated]):
            steps = (self.to_model(start + direction) - self.to_model(start))[gone]
            moves[gone] = np.where(np.isfinite(steps), steps, 0.0)
        return moves

    def from_model(self, point: Sequence[float]) -> Floats:
        """NaN marks a missing value, in the point and in the result."""
        kept, matrix, _ = self.way_back
        full = list(point)
        for terms in self.auxiliaries:
            full.append(terms.value(full))
        result: Floats = np.array(full)[kept] / matrix.values[matrix.starts[kept]]
        return result

    def is_at_stated_bound(self, x: Floats) -> Bools:
        """The variables that sit at a bound of the user's, and not only at a derived one."""
        is_at = np.zeros(len(self.way_back.shift), dtype=bool)
        is_at[: len(self.model.variables)] = (self._stated_bounds == self.to_model(x)).any(axis=0)
        return is_at[self.way_back.kept]

    @cached_property
    def _stated_bounds(self) -> Floats:
        return np.array([self.model.columns.lower, self.model.columns.upper])

    def after(self, problem: Problem, step: Substitution) -> "Presolved":
        return replace(self, problem=problem, way_back=self.way_back.then(step))


def presolve(
    model: Model, clock: Clock, *, reduce: bool = True, curving: Curving | None = None
) -> Presolved:
    """Without `reduce`, the variables and rows stay as the user stated them.

    Without `curving`, the model must be a polynomial, and its products stay products.
    """
    statement = restated(model, curving)
    if reduce and curving and curving.rewrites_products:
        inline_named_products(statement)
    try:
        return _presolved(model, statement, clock, reduce)
    except Infeasible:
        if statement.logarithmic and statement.logarithmic.can_vanish:
            raise NoPositiveProduct(statement.logarithmic.to_user(np.inf)) from None
        raise


def _presolved(model: Model, statement: Statement, clock: Clock, reduce: bool) -> Presolved:
    unit = _objective_unit(model, statement)
    problem = lower_statement(statement, clock)
    size = problem.size
    identity = Substitution.identity(size)
    result = Presolved(
        model,
        _with_ordered_sides(problem, model),
        statement.auxiliaries,
        identity,
        statement.logarithmic or Scaled(),
        statement.eliminated,
        statement.points,
    )
    if reduce and statement.logarithmic is None:
        result = replace(
            result, problem=Scaled(unit).applied(result.problem), objective=Scaled(unit)
        )
    if reduce:
        try:
            result = _reduced(result, clock)
        except Infeasible:
            if (row := blamed_row(result.problem, len(model.constraints), clock)) is None:
                raise
            name = model.constraint_name(row)
            raise Infeasible(f"{name} cannot hold, given the bounds and the other rows") from None
    return replace(result, problem=with_needed_sides(result.problem))


def _objective_unit(model: Model, statement: Statement) -> float:
    if statement.eliminated:  # in the logs of its variables, an objective hides how small it is
        stated = unit_of(model.objective.terms, model.columns.lower, model.columns.upper)
        if stated < 1:
            return stated
    return unit_of(statement.rows[0].terms, statement.lower, statement.upper)


def _reduced(result: Presolved, clock: Clock) -> Presolved:
    clock.check()
    problem = without_huge_bounds(with_singleton_rows_as_bounds(result.problem))
    result = replace(result, problem=problem)
    if recovered := with_factors_recovered(result.problem, len(result.model.variables)):
        result = result.after(*recovered)
    if result.problem.integer.any():
        result = replace(result, problem=with_least_big_m(_propagated(result.problem)))
    problem, units = scaled(result.problem)
    if problem is not result.problem:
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
        raise Infeasible(_why_empty(model, int(variable), problem.names[variable]))
    for row in np.flatnonzero(_cross(problem.row_lower, problem.row_upper)):
        is_stated = row <= len(model.constraints)
        name = model.constraint_name(int(row) - 1) if is_stated else "a variable's range"
        raise Infeasible(f"the sides of {name} cross")
    row_lower = np.minimum(problem.row_lower, problem.row_upper)
    return replace(problem, lower=np.minimum(lower, upper), upper=upper, row_lower=row_lower)


def _why_empty(model: Model, index: int, name: str) -> str:
    """Restating narrows a range to where the functions of it are defined."""
    if index < len(model.variables):
        stated = model.variables[index]
        if stated.lb > stated.ub or (stated.integer and np.ceil(stated.lb) > stated.ub):
            return f"no value lies within the bounds of {name}"
    return f"a function of {name} is undefined at every point that the rest allows"


def _cross(lower: Floats, upper: Floats) -> Bools:
    crossing: Bools = lower - upper > CROSSING * np.minimum(np.abs(lower), np.abs(upper))
    return crossing


def _propagated(problem: Problem) -> Problem:
    lifted = problem.lifted
    bounds = FBBT(lifted).tighten(lifted.lower, lifted.upper)
    if bounds is None:
        raise Infeasible("the bounds that the rows imply leave no point")
    return replace(problem, lower=bounds[0][: problem.size], upper=bounds[1][: problem.size])
