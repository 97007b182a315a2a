"""From an OR-Tools model to a `glmp_core.Model`."""

import math
from typing import Any

from glmp_core import Expression, Model
from glmp_core.modeling.terms import MAX_DEGREE, Terms, multiply, weighted_sum
from glmp_ortools.bridge.description import Column, Description, Rule, Tie, blaming, label
from glmp_ortools.bridge.hosts import host_of, is_instance
from glmp_ortools.bridge.mathopt_reader import describe_mathopt
from glmp_ortools.bridge.mp_reader import describe_mp


def to_model(source: Any) -> Model:
    """A copy of a pywraplp, model_builder or MathOpt model, or of a proto that one exports.

    Variables keep their order, and their names where those are unique. One that `Products`
    made is replaced by its product, ratio or power.
    """
    if is_instance(source, "ortools.linear_solver.linear_solver_pb2", "MPModelProto"):
        return build(describe_mp(source))
    if is_instance(source, "ortools.math_opt.model_pb2", "ModelProto"):
        return build(describe_mathopt(source))
    return build(host_of(source, ", or an MPModelProto or ModelProto").describe())


def build(description: Description, *, substitute: bool = True) -> Model:
    """Without `substitute`, each product keeps its variable, and a constraint ties the two."""
    builder = _Builder()
    for key, column in description.columns.items():
        with blaming(label("variable", column.name, key)):
            if key in description.ties:
                builder.add_product(key, column, description.ties[key], substitute)
            else:
                builder.add_variable(key, column)
    for index, row in enumerate(description.rows):
        with blaming(label("constraint", row.name, index)):
            builder.add_row(builder.restated(row.terms), row.lower, row.upper, row.name)
    for rule in description.rules:
        with blaming(rule.label):
            builder.add_rule(rule)
    return builder.finished(description.objective, description.maximizing)


class _Builder:
    def __init__(self) -> None:
        self._model = Model()
        self._index_of: dict[int, int] = {}
        self._product_of: dict[int, Terms] = {}
        self._ids_are_indices = True
        self._product_rows: list[tuple[Terms, float, float, str]] = []

    def add_variable(self, key: int, column: Column) -> Terms:
        name, lower, upper, integer = column
        variable = self._model.add_variable(lower, upper, integer=integer, name=name)
        self._index_of[key] = variable.index
        self._ids_are_indices &= key == variable.index
        return variable.terms

    def add_product(self, key: int, column: Column, tie: Tie, substitute: bool) -> None:
        operands = [self._factor(operand) for operand in tie.operands]
        product = tie.operation(*operands)
        is_long_chain = product.degree > MAX_DEGREE // 4 and any(o.degree > 1 for o in operands)
        # Only a variable can be whole, and one now and then keeps a long chain's degree in range.
        if not substitute or column.integer or is_long_chain:
            difference = weighted_sum([(1.0, product), (-1.0, self.add_variable(key, column))])
            self._product_rows.append((difference, 0.0, 0.0, column.name))
            return
        self._product_of[key], self._ids_are_indices = product, False
        if (column.lower, column.upper) != (-math.inf, math.inf):
            self._product_rows.append((product, column.lower, column.upper, column.name))

    def add_row(self, terms: Terms, lower: float, upper: float, name: str | None) -> None:
        self._model.add_constraint(Expression(self._model, terms).between(lower, upper), name)

    def add_rule(self, rule: Rule) -> None:
        operands = [Expression(self._model, self.restated(terms)) for terms in rule.operands]
        rule.add(self._model, rule.name, *operands)

    def finished(self, objective: Terms, maximizing: bool) -> Model:
        for terms, lower, upper, name in self._product_rows:  # last, so the user's keep their order
            with blaming(f"variable {name!r}"):
                self.add_row(terms, lower, upper, name)
        with blaming("the objective"):
            goal = Expression(self._model, self.restated(objective))
        (self._model.maximize if maximizing else self._model.minimize)(goal)
        return self._model

    def restated(self, terms: Terms) -> Terms:
        """A function of the exported model, in the new model's variables."""
        return terms if self._ids_are_indices else self._factor(terms)

    def _factor(self, terms: Terms) -> Terms:
        """As `restated`, but a variable may have been deleted since. Its terms go with it."""
        index_of, product_of = self._index_of, self._product_of
        linear = {index_of[key]: c for key, c in terms.linear.items() if key in index_of}
        products = [(c, product_of[key]) for key, c in terms.linear.items() if key in product_of]
        quadratic = {}
        for (i, j), c in terms.quadratic.items():
            if i in index_of and j in index_of:
                quadratic[index_of[i], index_of[j]] = c
            else:
                products.append((c, multiply(self._image(i), self._image(j))))
        plain = Terms(terms.constant, linear, quadratic)
        return weighted_sum([(1.0, plain), *products]) if products else plain

    def _image(self, key: int) -> Terms:
        if key in self._index_of:
            return self._model.variables[self._index_of[key]].terms
        return self._product_of.get(key, Terms())
