"""Products of variables in a model that OR-Tools keeps linear."""

from itertools import chain
from typing import Any

from glmp_core import ModelError, Result
from glmp_core.modeling.terms import Terms
from glmp_ortools.bridge.description import Tie
from glmp_ortools.bridge.hosts import host_of
from glmp_ortools.bridge.solving import solve_host


class Products:
    """Adds products to a `pywraplp.Solver`, a `model_builder.Model` or a `mathopt.Model`.

    OR-Tools' own solvers see each product as a free variable, so solve with `solve` here.
    """

    def __init__(self, model: Any) -> None:
        self._host = host_of(model)

    def multiply(self, left: Any, right: Any, *, name: str = "") -> Any:
        """A new variable of the model that equals `left * right`.

        Each factor is a number, or a variable or expression of the model, other products
        included. Bounds and integrality that the variable is given later apply to the product.
        """
        if not isinstance(name, str):
            raise ModelError(f"a name must be a string, not {name!r}")
        return self._host.add_product(Tie(self._factor(left), self._factor(right)), name)

    def _factor(self, expression: object) -> Terms:
        terms = self._host.terms_of(expression)
        if any(self._host.stamp(key) is None for key in chain(terms.linear, *terms.quadratic)):
            raise ModelError("the factor holds a variable that has been deleted")
        return terms

    def solve(self, **options: Any) -> Result:
        """Solve the model as it is now, with any option of `glmp_core.solve`.

        `start` and the result's `value` take the model's own variables. pywraplp's accessors
        read the result too, and give NaN if it has no point.
        """
        return solve_host(self._host, options)
