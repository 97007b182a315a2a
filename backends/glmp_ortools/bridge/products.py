"""Products, ratios and powers of variables in a model that OR-Tools keeps linear."""

from collections.abc import Callable, Iterable
from functools import reduce
from itertools import chain
from typing import Any

from glmp_core import ModelError, Result
from glmp_core.modeling.terms import Terms, divide, multiply, raised
from glmp_ortools.bridge.description import Tie
from glmp_ortools.bridge.hosts import host_of
from glmp_ortools.bridge.solving import solve_host

_ABSENT: Any = object()


class Products:
    """Adds products, ratios and powers to a pywraplp, model_builder or MathOpt model.

    OR-Tools' own solvers see each product as a free variable, so solve with `solve` here.
    """

    def __init__(self, model: Any) -> None:
        self._host = host_of(model)

    def multiply(self, left: Any, right: Any = _ABSENT, *more: Any, name: str = "") -> Any:
        """A new variable of the model that equals the product of the factors, or of a list of them.

        Each factor is a number, or a variable or expression of the model, other products
        included. Bounds and integrality that the variable is given later apply to the product.
        """
        if right is not _ABSENT:
            return self._tied(_product, [left, right, *more], name)
        return self._tied(_product, left if isinstance(left, Iterable) else [left], name)

    def divide(self, numerator: Any, denominator: Any, *, name: str = "") -> Any:
        """A new variable that equals the ratio. Where it is used, the denominator is not zero."""
        return self._tied(divide, [numerator, denominator], name)

    def power(self, base: Any, exponent: Any, *, name: str = "") -> Any:
        """A new variable that equals `base ** exponent`, where one of the two is a number."""
        return self._tied(raised, [base, exponent], name)

    def _tied(self, operation: Callable[..., Terms], operands: Iterable[Any], name: str) -> Any:
        if not isinstance(name, str):
            raise ModelError(f"a name must be a string, not {name!r}")
        tie = Tie(operation, tuple(map(self._factor, operands)))
        operation(*tie.operands)  # so that a division by zero is reported where it is written
        return self._host.add_product(tie, name)

    def _factor(self, expression: object) -> Terms:
        terms = self._host.terms_of(expression)
        if any(self._host.stamp(key) is None for key in chain(terms.linear, *terms.quadratic)):
            raise ModelError("the factor holds a variable that has been deleted")
        return terms

    def solve(self, **options: Any) -> Result:
        """Solve the model as it is now, with any option of `glmp_core.solve`.

        `start` and the result's `value` take the model's own variables. pywraplp's accessors
        read the result too, and give NaN if it has no point.

        pywraplp cannot report a limit from `SetTimeLimit`, so only one that is set after
        `Products(solver)` counts. Otherwise pass `time_limit`, in seconds.
        """
        return solve_host(self._host, options)


def _product(*factors: Terms) -> Terms:
    return reduce(multiply, factors) if factors else Terms(1.0)
