"""OR-Tools' three modelling APIs behind one face, so that a test is written once."""

import math

import pytest
from ortools.linear_solver import pywraplp
from ortools.linear_solver.python import model_builder
from ortools.math_opt.python import mathopt

from glmp_ortools import Products


def require_mathopts(method):
    """MathOpt in OR-Tools 9.12 has linear constraints and one objective, and no more."""
    if not hasattr(mathopt.Model, method):
        pytest.skip(f"this OR-Tools has no {method}")


class Api:
    def __init__(self, model):
        self.model = model
        self.products = Products(model)
        self.multiply, self.solve = self.products.multiply, self.products.solve

    def maximize(self, expression):
        self.model.maximize(expression)

    def minimize(self, expression):
        self.model.minimize(expression)

    def bound(self, variable, lower, upper):
        variable.lower_bound, variable.upper_bound = lower, upper

    def rectangle(self):
        """Two sides that sum to at most 4, and the area. The largest is 2 by 2."""
        x, y = self.variable(0, 3, "x"), self.variable(0, 3, "y")
        self.row(-math.inf, x + y, 4)
        area = self.multiply(x, y, name="area")
        self.maximize(area)
        return x, y, area


class Pywraplp(Api):
    def __init__(self):
        super().__init__(pywraplp.Solver.CreateSolver("SCIP"))
        self.maximize, self.minimize = self.model.Maximize, self.model.Minimize

    def variable(self, lower, upper, name="", integer=False):
        return self.model.Var(lower, upper, integer, name)

    def row(self, lower, expression, upper, name=""):
        row = self.model.Add(expression == 0, name)
        row.SetBounds(lower + row.lb(), upper + row.ub())

    def bound(self, variable, lower, upper):
        variable.SetBounds(lower, upper)

    def make_integer(self, variable):
        variable.SetInteger(True)


class ModelBuilder(Api):
    def __init__(self):
        super().__init__(model_builder.Model())

    def variable(self, lower, upper, name="", integer=False):
        return self.model.new_var(lower, upper, integer, name)

    def row(self, lower, expression, upper, name=""):
        self.model.add_linear_constraint(expression, lower, upper, name)

    def make_integer(self, variable):
        variable.is_integral = True


class MathOpt(Api):
    def __init__(self):
        super().__init__(mathopt.Model())

    def variable(self, lower, upper, name="", integer=False):
        return self.model.add_variable(lb=lower, ub=upper, is_integer=integer, name=name)

    def row(self, lower, expression, upper, name=""):
        if mathopt.as_flat_quadratic_expression(expression).quadratic_terms:
            require_mathopts("add_quadratic_constraint")
            self.model.add_quadratic_constraint(lb=lower, ub=upper, expr=expression, name=name)
        else:
            self.model.add_linear_constraint(lb=lower, ub=upper, expr=expression, name=name)

    def make_integer(self, variable):
        variable.integer = True


APIS = (Pywraplp, ModelBuilder, MathOpt)


def restate(model, api, multiply):
    """State a glmp model through an API, with `multiply` for its products. Gives the variables."""
    x = [api.variable(v.lb, v.ub, v.name, v.integer) for v in model.variables]

    def expression(terms):
        parts = [c * x[i] for i, c in terms.linear.items()]
        parts += [c * multiply(x[i], x[j]) for (i, j), c in terms.quadratic.items()]
        parts += [c * multiply(expression(u), expression(v)) for c, u, v in terms.products]
        return sum(parts) + terms.constant

    for row in model.constraints:
        api.row(row.lower, expression(row.terms), row.upper)
    (api.maximize if model.maximizing else api.minimize)(expression(model.objective.terms))
    return x
