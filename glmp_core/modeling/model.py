"""The model that a user states: variables, constraints and an objective."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from glmp_core.errors import ModelError
from glmp_core.modeling.expression import Expression, Relation, Variable, as_expression, is_number
from glmp_core.modeling.printing import counted, format_row, format_terms, shortened
from glmp_core.modeling.terms import Terms
from glmp_core.modeling.vector import Relations, Vector


@dataclass(frozen=True, eq=False, slots=True)
class Constraint:
    """lower <= terms <= upper, as a model holds it. Names need not be unique."""

    terms: Terms
    lower: float
    upper: float
    name: str | None = None


class Model:
    """A generalized linear multiplicative program. Variables are free unless bounded."""

    def __init__(self) -> None:
        self._variables: list[Variable] = []
        self._names: list[str] = []
        self._index_of: dict[str, int] = {}
        self._unnamed: set[int] = set()
        self._constraints: list[Constraint] = []
        self._objective = Terms()
        self._maximizing = False
        self.warnings: list[str] = []  # what a reader found doubtful; every result repeats them

    @property
    def variables(self) -> Sequence[Variable]:
        return self._variables

    @property
    def names(self) -> Sequence[str]:
        """The variables' unique names. An unnamed variable is `x` and its index."""
        return self._names

    @property
    def constraints(self) -> Sequence[Constraint]:
        return self._constraints

    @property
    def objective(self) -> Expression:
        """The objective in the user's sense; zero until one is set."""
        return Expression(self, self._objective)

    @property
    def maximizing(self) -> bool:
        return self._maximizing

    def variable(self, name: str) -> Variable:
        """The variable of that name, as in a model read from a file."""
        if name not in self._index_of:
            raise ModelError(f"the model has no variable named {name!r}")
        return self._variables[self._index_of[name]]

    def add_variable(
        self,
        lb: float | None = None,
        ub: float | None = None,
        *,
        integer: bool = False,
        name: str | None = None,
    ) -> Variable:
        """Add one variable. A binary one is `integer=True` with bounds 0 and 1."""
        _check_name(name)
        (variable,) = self._add([lb], [ub], [integer], [name])
        return variable

    def add_variables(
        self,
        count: int,
        lb: ArrayLike | None = None,
        ub: ArrayLike | None = None,
        *,
        integer: ArrayLike = False,
        name: str | None = None,
    ) -> Vector:
        """Add a vector, named `name[0]`, `name[1]`, ... Each argument may be an array."""
        _check_name(name)
        if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 0:
            raise ModelError(f"the count of variables must be a whole number, not {count!r}")
        names = [None if name is None else f"{name}[{i}]" for i in range(count)]
        lbs, ubs = _broadcast(lb, count, "lb"), _broadcast(ub, count, "ub")
        return Vector(self._add(lbs, ubs, _broadcast(integer, count, "integer"), names))

    def _add(
        self, lbs: list[Any], ubs: list[Any], integers: list[Any], names: list[str | None]
    ) -> list[Variable]:
        """Check everything first, so that an error leaves the model as it was."""
        added = [
            Variable(
                self,
                index,
                -math.inf if lb is None else lb,
                math.inf if ub is None else ub,
                _as_flag(integer),
            )
            for index, (lb, ub, integer) in enumerate(
                zip(lbs, ubs, integers, strict=True), len(self._variables)
            )
        ]
        for name in names:
            if name in self._index_of and self._index_of[name] not in self._unnamed:
                raise ModelError(f"the model already has a variable named {name!r}")
        for variable, name in zip(added, names, strict=True):
            self._variables.append(variable)
            self._names.append("")
            self._set_name(variable.index, name)
        return added

    def _set_name(self, index: int, name: str | None) -> None:
        if name is None:
            self._unnamed.add(index)
            name = f"x{index}"
            while name in self._index_of:
                name += "_"
        displaced = self._index_of.get(name)  # a name that we made up yields to the user's
        self._names[index], self._index_of[name] = name, index
        if displaced is not None:
            self._set_name(displaced, None)

    @overload
    def add_constraint(self, relation: Relation, name: str | None = None) -> Constraint: ...
    @overload
    def add_constraint(
        self, relation: Iterable[Relation], name: str | None = None
    ) -> list[Constraint]: ...
    def add_constraint(
        self, relation: Relation | Iterable[Relation], name: str | None = None
    ) -> Constraint | list[Constraint]:
        """Add a comparison such as `x * y >= 1`, `A @ x <= b` or `(x + y).between(0, 1)`."""
        _check_name(name)
        if not np.iterable(relation):
            self._constraints.append(self._as_constraint(relation, name))
            return self._constraints[-1]
        groups = (entry if isinstance(entry, Relations) else [entry] for entry in relation)
        added = [
            self._as_constraint(entry, None if name is None else f"{name}[{i}]")
            for i, entry in enumerate(chain.from_iterable(groups))
        ]
        self._constraints += added
        return added

    def _as_constraint(self, relation: object, name: str | None) -> Constraint:
        if not isinstance(relation, Relation):
            raise ModelError(
                "a constraint must compare an expression with <=, >= or ==, "
                f"but this is of type {type(relation).__name__}"
            )
        return Constraint(self.terms_of(relation.expression), relation.lower, relation.upper, name)

    def minimize(self, objective: Expression | float) -> None:
        """Set the objective, replacing any earlier one."""
        self._objective, self._maximizing = self.terms_of(objective), False

    def maximize(self, objective: Expression | float) -> None:
        """Set the objective, replacing any earlier one."""
        self._objective, self._maximizing = self.terms_of(objective), True

    def terms_of(self, value: Expression | float) -> Terms:
        """The flat form of an expression, which must belong to this model."""
        expression = as_expression(value)
        if expression.model not in (None, self):
            raise ModelError("the expression holds the variables of another model")
        return expression.terms

    def constraint_name(self, index: int) -> str:
        """What messages call a constraint: its name, or `c` and its index."""
        return self._constraints[index].name or f"c{index}"

    def summary(self) -> str:
        """One line on the model's sense and sizes."""
        integers = sum(variable.integer for variable in self._variables)
        nonlinear = sum(row.terms.degree > 1 for row in self._constraints)
        return (
            f"{'maximize' if self._maximizing else 'minimize'} over "
            + counted(len(self._variables), "variable")
            + (f" ({integers:,} integer)" if integers else "")
            + f", {counted(len(self._constraints), 'constraint')}"
            + (f" ({nonlinear:,} with products)" if nonlinear else "")
        )

    def __getstate__(self) -> tuple[list[Terms], dict[str, Any]]:
        """Inner terms come first, so that pickling and copying need no deep recursion."""
        functions = [self._objective, *(row.terms for row in self._constraints)]
        nested = [part for terms in functions if terms.degree > 1 for part in terms.walk()]
        return nested, self.__dict__

    def __setstate__(self, state: tuple[list[Terms], dict[str, Any]]) -> None:
        self.__dict__.update(state[1])

    def __repr__(self) -> str:
        return f"<Model: {self.summary()}>"

    def __str__(self) -> str:
        def describe_row(row: Constraint) -> str:
            text = format_row(format_terms(row.terms, self._names), row.lower, row.upper)
            return f"{row.name}: {text}" if row.name else text

        def describe_variable(variable: Variable) -> str:
            is_free = variable.lb == -math.inf and variable.ub == math.inf
            bounds = format_row(variable.name, variable.lb, variable.ub)
            text = f"{variable.name} free" if is_free else bounds
            return f"{text}, integer" if variable.integer else text

        head = f"{'maximize' if self._maximizing else 'minimize'} {self.objective!r}\nsubject to"
        rows = shortened(self._constraints, describe_row)
        return "\n  ".join([head, *rows, *shortened(self._variables, describe_variable)])


def _check_name(name: object) -> None:
    if name is not None and (not isinstance(name, str) or not name):
        raise ModelError(f"a name must be a non-empty string, not {name!r}")


def _as_flag(value: object) -> bool:
    if not is_number(value) or value not in (0, 1):
        raise ModelError(f"`integer` must be True or False, not {value!r}")
    return bool(value)


def _broadcast(values: Any, count: int, role: str) -> list[Any]:
    array = np.asarray(values, dtype=object)
    if array.shape not in ((), (count,)):
        raise ModelError(f"shapes do not match: {role} has shape {array.shape}, not ({count},)")
    return list(np.broadcast_to(array, (count,)))
