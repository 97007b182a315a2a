"""The model that a user states: variables, constraints and an objective."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, ClassVar, overload

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.columns import Columns
from glmp_core.modeling.constraints import Constraint, Constraints, Rows
from glmp_core.modeling.containers.axes import is_pandas
from glmp_core.modeling.containers.grid import Grid, grid_of, object_array, spread
from glmp_core.modeling.containers.layouts import layout_of
from glmp_core.modeling.expression import Expression, Relation, Variable, as_expression
from glmp_core.modeling.operand import Relations, array_of
from glmp_core.modeling.printing import counted, format_row, shortened, with_near_names
from glmp_core.modeling.scalars import flag, lower_limit, upper_limit
from glmp_core.modeling.terms import Terms
from glmp_core.modeling.vector import Vector

__all__ = ["Constraint", "Model"]


class Model:
    """A generalized linear multiplicative program. Variables are free unless bounded."""

    # The solver is built on models, so the package sets this once both exist.
    solver: ClassVar[Callable[..., Any]]

    def __init__(self) -> None:
        self.columns = Columns()
        self._variables: list[Variable] = []
        self._rows = Rows()
        self._objective = Terms()
        self._maximizing = False
        self.warnings: list[str] = []  # what a reader found doubtful; every result repeats them

    @property
    def variables(self) -> Sequence[Variable]:
        return self._variables

    @property
    def names(self) -> Sequence[str]:
        """The variables' unique names. An unnamed variable is `x` and its index."""
        return self.columns.names

    @property
    def constraints(self) -> Sequence[Constraint]:
        return self._rows.in_order

    @property
    def objective(self) -> Expression:
        """The objective in the user's sense; zero until one is set."""
        return Expression(self, self._objective)

    @property
    def maximizing(self) -> bool:
        return self._maximizing

    @property
    def objective_and_rows(self) -> list[Terms]:
        """The terms of every function in the model, the objective's first."""
        return [self._objective, *(row.terms for row in self.constraints)]

    def variable(self, name: str) -> Variable:
        """The variable of that name, as in a model read from a file."""
        if name not in self.columns.index_of:
            message = f"the model has no variable named {name!r}"
            raise ModelError(with_near_names(message, name, self.names))
        return self._variables[self.columns.index_of[name]]

    def constraint(self, name: str) -> Any:
        """The constraint of that name, or the group of them that was added under it."""
        return self._rows.find(name)

    def add_variable(
        self,
        lb: float | None = None,
        ub: float | None = None,
        *,
        integer: bool = False,
        binary: bool = False,
        name: str | None = None,
    ) -> Variable:
        """Add one variable. A binary one is an integer from 0 to 1."""
        _check_name(name)
        (variable,) = self._add([lb], [ub], [integer], [binary], [name])
        return variable

    def add_variables(
        self,
        count: Any,
        lb: Any = None,
        ub: Any = None,
        *,
        integer: Any = False,
        binary: Any = False,
        name: str | None = None,
    ) -> Any:
        """Add a `Vector` of variables for a count, a shape, some keys or a pandas Index.

        They are named `name[0]`, `name[1,2]`, `name[key]`. The other arguments are scalars, or
        containers that are broadcast and aligned by label.
        """
        _check_name(name)
        layout = layout_of(count)
        if (
            isinstance(lb, list | range)
            and layout.kind == "dict"
            and (lb and isinstance(lb[0], str))
        ):
            raise ModelError("for every pair of keys, write add_variables((rows, columns))")
        given = {"lb": lb, "ub": ub, "integer": integer, "binary": binary}
        lbs, ubs, integers, binaries = (spread(given[role], layout, role) for role in given)
        return array_of(layout.holding(self._add(lbs, ubs, integers, binaries, layout.names(name))))

    def _add(
        self,
        lbs: list[Any],
        ubs: list[Any],
        integers: list[Any],
        binaries: list[Any],
        names: Sequence[str | None],
    ) -> list[Variable]:
        """Check everything first, so that an error leaves the model as it was."""
        lower, upper = list(map(lower_limit, lbs)), list(map(upper_limit, ubs))
        integer = list(map(flag, integers))
        for at, is_binary in enumerate(binaries):
            if is_binary is not False and flag(is_binary, "binary"):
                lower[at], upper[at], integer[at] = max(lower[at], 0.0), min(upper[at], 1.0), True
        self.columns.extend(lower, upper, integer, names)
        added = [Variable(self, index) for index in range(len(self._variables), len(self.names))]
        self._variables += added
        return added

    @overload
    def add_constraint(self, relation: Relation | bool, name: str | None = None) -> Constraint: ...
    @overload
    def add_constraint(self, relation: Iterable[Any], name: str | None = None) -> Constraints: ...
    def add_constraint(self, relation: Any, name: str | None = None) -> Constraint | Constraints:
        """Add a comparison such as `x * y >= 1`, `A @ x <= b` or `(x + y).between(0, 1)`."""
        _check_name(name)
        added: Constraint | Constraints
        if isinstance(relation, Relation) or not np.iterable(relation):
            added = self._as_constraint(relation, name)
        else:
            grid = _relations_of(relation)
            rows = map(self._as_constraint, grid.entries, grid.names(name))
            added = Constraints.from_grid(grid.holding(rows))
        self._rows.add(added, name)
        return added

    def _as_constraint(self, relation: object, name: str | None) -> Constraint:
        if isinstance(relation, Relation):
            terms = self.terms_of(relation.expression)
            return Constraint(terms, relation.lower, relation.upper, name, self.names)
        if isinstance(relation, bool | np.bool_):  # Python has compared an empty sum already
            return Constraint(Terms(), 0.0 if relation else 1.0, math.inf, name, self.names)
        raise ModelError(
            "a constraint must compare an expression with <=, >= or ==, "
            f"but this is of type {type(relation).__name__}"
        )

    def remove(self, constraints: object) -> None:
        """Remove a constraint, a group or an iterable of them. A name stands for its rows."""
        self._rows.remove(constraints)

    def solve(self, **options: Any) -> Any:
        """`glmp.solve(self, **options)`."""
        return Model.solver(self, **options)

    def minimize(self, objective: Expression | float) -> None:
        """Set the objective, replacing any earlier one."""
        self._objective, self._maximizing = self.terms_of(objective), False

    def maximize(self, objective: Expression | float) -> None:
        """Set the objective, replacing any earlier one."""
        self._objective, self._maximizing = self.terms_of(objective), True

    def terms_of(self, value: Expression | float) -> Terms:
        """The flat form of an expression, which must belong to this model."""
        if isinstance(value, Vector) and value.size == 1:  # such as a row times a column
            (value,) = value.grid.entries
        expression = as_expression(value)
        if expression.model is not self and expression.model is not None:
            raise ModelError("the expression holds the variables of another model")
        return expression.terms

    def constraint_name(self, index: int) -> str:
        """What messages call a constraint: its name, or `c` and its index."""
        return self.constraints[index].name or f"c{index}"

    def summary(self) -> str:
        """One line on the model's sense and sizes."""
        integers = sum(self.columns.integer)
        nonlinear = sum(row.terms.degree > 1 for row in self.constraints)
        is_polynomial = all(row.terms.is_polynomial for row in self.constraints)
        kind = "with products" if is_polynomial else "nonlinear"
        return (
            f"{'maximize' if self._maximizing else 'minimize'} over "
            + counted(len(self._variables), "variable")
            + (f" ({integers:,} integer)" if integers else "")
            + f", {counted(len(self.constraints), 'constraint')}"
            + (f" ({nonlinear:,} {kind})" if nonlinear else "")
        )

    def __setattr__(self, name: str, value: object) -> None:
        """A user may keep anything else on a model, as is the habit in Pyomo."""
        if name in ("minimize", "maximize", "objective"):
            raise AttributeError(
                "set the objective with model.minimize(...) or model.maximize(...)"
            )
        super().__setattr__(name, value)

    def __getstate__(self) -> tuple[list[Terms], dict[str, Any]]:
        """Inner terms come first, so that pickling and copying need no deep recursion."""
        functions = self.objective_and_rows
        nested = [part for terms in functions if terms.degree > 1 for part in terms.walk()]
        return nested, self.__dict__

    def __setstate__(self, state: tuple[list[Terms], dict[str, Any]]) -> None:
        self.__dict__.update(state[1])

    def __repr__(self) -> str:
        return f"<Model: {self.summary()}>"

    def __str__(self) -> str:
        def describe_variable(variable: Variable) -> str:
            is_free = variable.lb == -math.inf and variable.ub == math.inf
            bounds = format_row(variable.name, variable.lb, variable.ub)
            text = f"{variable.name} free" if is_free else bounds
            return f"{text}, integer" if variable.integer else text

        head = f"{'maximize' if self._maximizing else 'minimize'} {self.objective!r}\nsubject to"
        rows = shortened(self.constraints, repr)
        return "\n  ".join([head, *rows, *shortened(self._variables, describe_variable)])


def _check_name(name: object) -> None:
    if name is not None and (not isinstance(name, str) or not name):
        raise ModelError(f"a name must be a non-empty string, not {name!r}")


def _relations_of(given: Iterable[Any]) -> Grid:
    """Comparisons in their shape and with their labels. Those of any other iterable are flat."""
    if isinstance(given, Relations | Mapping) or is_pandas(given, "Series", "DataFrame"):
        return grid_of(given)
    groups = (entry if isinstance(entry, Relations) else [entry] for entry in given)
    return Grid.plain(object_array(chain.from_iterable(groups)))
