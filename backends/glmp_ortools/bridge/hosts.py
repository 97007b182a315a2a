"""What the bridge needs from each of OR-Tools' three modelling APIs.

An API's module is imported only once we hold one of its models, which has imported it already.
"""

import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

from glmp_core import ModelError, Result
from glmp_core.modeling.expression import as_expression, is_number
from glmp_core.modeling.terms import Terms
from glmp_ortools.bridge.description import Description, Tie
from glmp_ortools.bridge.mathopt_reader import describe_mathopt
from glmp_ortools.bridge.mp_reader import describe_mp
from glmp_ortools.bridge.pywraplp_hooks import add_hooks

# Ties belong to the model and not to one `Products`: any other way in that missed them would
# solve for free variables, and be silently wrong. Each has its variable's stamp beside it.
_TIES: WeakKeyDictionary[object, dict[int, tuple[str, Tie]]] = WeakKeyDictionary()


class Host(ABC):
    """A user's OR-Tools model."""

    module: ClassVar[str]
    model_class: ClassVar[str]
    title: ClassVar[str]  # as users write it

    def __init__(self, model: Any) -> None:
        self.model = model
        self.api = sys.modules[self.module]
        self._ties = _TIES.setdefault(self._identity(), {})
        self._forget_lost_ties()

    def describe(self) -> Description:
        """The model as it is now, with its products."""
        self._forget_lost_ties()
        return replace(self._export(), ties={key: self._ties[key][1] for key in sorted(self._ties)})

    def add_product(self, tie: Tie, name: str) -> Any:
        """A new free variable that stands for the product."""
        key, variable = self._add_variable(name)
        self._ties[key] = self.stamp(key) or "", tie
        return variable

    def _forget_lost_ties(self) -> None:
        for key in [key for key, (stamp, _) in self._ties.items() if self.stamp(key) != stamp]:
            del self._ties[key]

    def terms_of(self, expression: object) -> Terms:
        """A number, or a variable or expression of this model, by its variables' ids."""
        if is_number(expression):
            return as_expression(expression).terms
        if (terms := self._flattened(expression)) is None:
            raise ModelError(
                f"expected a number, or a variable or expression of a {self.title}, "
                f"not {type_name(expression)}"
            )
        return terms

    def _identity(self) -> object:
        """Something that lives as long as the model and can be referred to weakly."""
        return self.model

    def options(self) -> dict[str, Any]:
        """The options of `solve` that are set on the model itself."""
        return {}

    def publish(self, result: Result | None) -> None:  # noqa: B027
        """Let the model's own accessors read the result, if it has any. None withdraws it."""

    @abstractmethod
    def stamp(self, key: int) -> str | None:
        """What tells this variable from a later one with its id; None if there is no such id."""

    @abstractmethod
    def _export(self) -> Description: ...

    @abstractmethod
    def _add_variable(self, name: str) -> tuple[int, Any]: ...

    @abstractmethod
    def _flattened(self, expression: Any) -> Terms | None: ...


class PywraplpHost(Host):
    module, model_class = "ortools.linear_solver.pywraplp", "Solver"
    title = "pywraplp.Solver"

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        add_hooks(model)

    def options(self) -> dict[str, Any]:
        return {"time_limit": self.model.glmp_seconds}

    def stamp(self, key: int) -> str | None:
        # `Clear` starts the indices afresh. `variable` does not check its index.
        return self.model.variable(key).name() if key < self.model.NumVariables() else None

    def _export(self) -> Description:
        from ortools.linear_solver.linear_solver_pb2 import MPModelProto

        proto = MPModelProto()
        self.model.ExportModelToProto(proto)
        return describe_mp(proto)

    def _add_variable(self, name: str) -> tuple[int, Any]:
        key = self.model.NumVariables()
        # pywraplp's own made-up name would be no stamp, and its lookups abort on a repeated one.
        return key, self.model.NumVar(-math.inf, math.inf, name or f"glmp_product_{key}")

    def _flattened(self, expression: Any) -> Terms | None:
        from ortools.linear_solver.python.linear_solver_natural_api import OFFSET_KEY, LinearExpr

        if not isinstance(expression, self.api.Variable | LinearExpr):
            return None
        weights = expression.GetCoeffs()
        constant = weights.pop(OFFSET_KEY, 0.0)
        linear: dict[int, float] = {}
        for variable, weight in weights.items():
            if not isinstance(variable, self.api.Variable):
                return None
            # One variable can have several Python objects, so compare what they point to.
            key = variable.index()
            _check_own(
                self.stamp(key) is not None and self.model.variable(key).this == variable.this
            )
            linear[key] = linear.get(key, 0.0) + weight
        return _as_terms(constant, linear, {})

    def publish(self, result: Result | None) -> None:
        from ortools.linear_solver import linear_solver_pb2 as protos

        # pywraplp logs an error and refuses a response without a point, so that is all NaN.
        # The duals always are, or those of the solver's own last solve would remain.
        unknown = [math.nan] * self.model.NumVariables()
        response = protos.MPSolutionResponse(
            status=protos.MPSOLVER_FEASIBLE,
            objective_value=math.nan,
            best_objective_bound=math.nan if result is None else result.bound,
            variable_value=unknown,
            reduced_cost=unknown,
            dual_value=[math.nan] * self.model.NumConstraints(),
        )
        if result is not None and result.objective is not None:
            if len(result.values) != len(unknown):
                raise ModelError("the model's variables changed during the solve")
            response.variable_value[:] = result.values.values()
            response.objective_value = result.objective
            if result.status == "optimal":
                response.status = protos.MPSOLVER_OPTIMAL
        self.model.LoadSolutionFromProto(response)
        self.model.glmp_has_loaded = True


class ModelBuilderHost(Host):
    module, model_class = "ortools.linear_solver.python.model_builder", "Model"
    title = "model_builder.Model"

    def stamp(self, key: int) -> str | None:
        return "" if key < self.model.num_variables else None

    def _export(self) -> Description:
        return describe_mp(self.model.export_to_proto())

    def _add_variable(self, name: str) -> tuple[int, Any]:
        variable = self.model.new_num_var(-math.inf, math.inf, name)
        return variable.index, variable

    def _flattened(self, expression: Any) -> Terms | None:
        from ortools.linear_solver.python.model_builder_helper import FlatExpr, LinearExpr

        if not isinstance(expression, LinearExpr):
            return None
        flat = FlatExpr(expression)
        _check_own(all(variable.helper is self.model.helper for variable in flat.vars))
        ids = [variable.index for variable in flat.vars]
        return _as_terms(flat.offset, dict(zip(ids, flat.coeffs, strict=True)), {})


class MathOptHost(Host):
    module, model_class = "ortools.math_opt.python.model", "Model"
    title = "mathopt.Model"

    def _identity(self) -> object:
        return self.model.storage if self._is_old else self.model.objective.elemental

    @property
    def _is_old(self) -> bool:
        """OR-Tools 9.12 keeps a model in Python, and its variables' classes in the same module."""
        return not hasattr(self.model.objective, "elemental")

    def stamp(self, key: int) -> str | None:
        try:
            self.model.get_variable(key)
        except KeyError:
            return None
        return ""

    def _export(self) -> Description:
        return describe_mathopt(self.model.export_model())

    def _add_variable(self, name: str) -> tuple[int, Any]:
        variable = self.model.add_variable(name=name)
        return variable.id, variable

    def _flattened(self, expression: Any) -> Terms | None:
        is_old = self._is_old
        variables = self.api if is_old else sys.modules["ortools.math_opt.python.variables"]
        if not isinstance(expression, variables.LinearBase | variables.QuadraticBase):
            return None
        flat = variables.as_flat_quadratic_expression(expression)
        storage = self._identity()

        def id_of(variable: Any) -> int:
            _check_own((variable.model.storage if is_old else variable.elemental) is storage)
            return int(variable.id)

        linear = {id_of(variable): weight for variable, weight in flat.linear_terms.items()}
        quadratic = {
            (id_of(pair.first_var), id_of(pair.second_var)): weight
            for pair, weight in flat.quadratic_terms.items()
        }
        return _as_terms(flat.offset, linear, quadratic)


def host_of(model: object, others: str = "") -> Host:
    """The host for a model. `others` tells the message what else the caller would take."""
    for kind in (PywraplpHost, ModelBuilderHost, MathOptHost):
        if is_instance(model, kind.module, kind.model_class):
            return kind(model)
    refuse_cp_sat(model)
    kinds = f"{PywraplpHost.title}, {ModelBuilderHost.title} or {MathOptHost.title}"
    raise ModelError(f"expected a {kinds}{others}, not {type_name(model)}")


def refuse_cp_sat(model: object) -> None:
    if any(kind.__name__ in ("CpModel", "CpModelProto") for kind in type(model).__mro__):
        raise ModelError(
            "glmp does not read CP-SAT models. CP-SAT multiplies integers itself, with "
            "add_multiplication_equality; for real variables, ratios or powers, state the model "
            "with model_builder, pywraplp or MathOpt and use glmp_ortools.Products"
        )


def is_instance(value: object, module: str, name: str) -> bool:
    """`isinstance`, without importing a module that the value then cannot have come from."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def type_name(value: object) -> str:
    """With the module, since several libraries have a `Model` and a `Variable`."""
    return f"{type(value).__module__}.{type(value).__qualname__}".removeprefix("builtins.")


def _check_own(is_own: bool) -> None:
    if not is_own:
        raise ModelError("the expression holds the variables of another model")


def _as_terms(
    constant: float, linear: Mapping[int, float], quadratic: Mapping[tuple[int, int], float]
) -> Terms:
    return Terms(
        float(constant),
        {key: float(weight) for key, weight in linear.items() if weight},
        {pair: float(weight) for pair, weight in quadratic.items() if weight},
    )
