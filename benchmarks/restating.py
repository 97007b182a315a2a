"""Quadratic models as plain data, and the equivalent ways in which users type one."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from glmp_conformance import applications, families
from glmp_conformance.applications.application import InnerProduct
from glmp_conformance.families import SumOfProducts
from glmp_core import Model
from glmp_core.arrays import Floats


class Function(NamedTuple):
    """A linear part plus products. Each affine form is its slopes, and then its constant."""

    linear: Floats
    products: tuple[tuple[Floats, Floats], ...] = ()

    def mapped(self, change: Callable[[Floats], Floats], weight: float = 1.0) -> "Function":
        products = tuple((weight * change(u), change(v)) for u, v in self.products)
        return Function(weight * change(self.linear), products)


@dataclass(frozen=True)
class Program:
    """Minimise the objective."""

    lower: Floats
    upper: Floats
    rows: list[tuple[float, Function, float]]
    objective: Function


def from_family(family: str, size: tuple[int, int, int], seed: int) -> Program:
    instance, n = families.generate(family, *size, seed), size[2]

    def function(f: SumOfProducts) -> Function:
        lefts, rights = np.c_[f.left, f.left_constant], np.c_[f.right, f.right_constant]
        return Function(np.zeros(n + 1), tuple(zip(lefts, rights, strict=True)))

    rows = _caps(instance.matrix, instance.rhs)
    rows += [(lower, function(f), upper) for lower, f, upper in instance.product_rows]
    return Program(np.zeros(n), np.full(n, instance.upper), rows, function(instance.objective))


def pricing(goods: int, seed: int) -> Program:
    application = applications.generate("pricing", goods, seed=seed)
    region, profit = application.region, application.objective
    assert isinstance(profit, InnerProduct)
    margins, demands = (np.c_[side.matrix, side.constants] for side in (profit.left, profit.right))
    loss = Function(np.zeros(goods + 1), tuple(zip(-margins, demands, strict=True)))
    return Program(region.lower, region.upper, _caps(region.matrix, region.row_upper), loss)


def pooling(sources: int, pools: int, blends: int, seed: int) -> Program:
    """Haverly's problem: cheap sources are impure, and each blend has a limit on impurity."""
    rng, n = np.random.default_rng(seed), pools * (sources + blends + 1)
    impurity, limit = rng.uniform(0.5, 4, sources), rng.uniform(1.5, 3, blends)
    cost, price = 20 - 4 * impurity + rng.uniform(-2, 2, sources), 22 - 3 * limit
    forms = np.eye(n, n + 1).reshape(pools, -1, n + 1)
    inflow, outflow, content = forms[:, :sources], forms[:, sources:-1], forms[:, -1]
    rows = _caps(inflow.sum(axis=0)[:, :n], rng.uniform(50, 150, sources))
    rows += _caps(outflow.sum(axis=0)[:, :n], rng.uniform(50, 150, blends))
    for into, out, share in zip(inflow, outflow, content, strict=True):
        rows.append((0, Function(into.sum(axis=0) - out.sum(axis=0)), 0))
        rows.append((0, Function(-impurity @ into, ((share, out.sum(axis=0)),)), 0))
    for flows, most in zip(outflow.swapaxes(0, 1), limit, strict=True):
        carried = tuple(zip(content, flows, strict=True))
        rows.append((-math.inf, Function(-most * flows.sum(axis=0), carried), 0))
    is_content = content.sum(axis=0)[:n] == 1
    lower, upper = np.where(is_content, 0.5, 0.0), np.where(is_content, 4.0, 150.0)
    loss = cost @ inflow.sum(axis=0) - price @ outflow.sum(axis=0)
    return Program(lower, upper, rows, Function(loss))


def _caps(matrix: Floats, sides: Floats) -> list[tuple[float, Function, float]]:
    pairs = zip(matrix, sides.tolist(), strict=True)
    return [(-math.inf, Function(np.append(row, 0.0)), side) for row, side in pairs]


def reordered(program: Program) -> Program:
    rng, n = np.random.default_rng(0), len(program.lower)
    order = rng.permutation(n)

    def moved(function: Function) -> Function:
        turned = function._replace(products=tuple((v, u) for u, v in function.products[::-1]))
        return turned.mapped(lambda form: form[[*order, n]])

    rows = [program.rows[i] for i in rng.permutation(len(program.rows))]
    rows = [(lower, moved(function), upper) for lower, function, upper in rows]
    return Program(program.lower[order], program.upper[order], rows, moved(program.objective))


def in_other_units(program: Program) -> Program:
    """A variable's unit changes by up to 1,000 either way, and a row grows by up to that."""
    rng = np.random.default_rng(0)
    units = 10 ** rng.uniform(-3, 3, len(program.lower))

    def change(form: Floats) -> Floats:
        return form * np.append(units, 1.0)

    weights = (10 ** rng.uniform(0, 3, len(program.rows))).tolist()
    rows = [
        (weight * lower, function.mapped(change, weight), weight * upper)
        for weight, (lower, function, upper) in zip(weights, program.rows, strict=True)
    ]
    scaled = replace(program, lower=program.lower / units, upper=program.upper / units)
    return replace(scaled, rows=rows, objective=program.objective.mapped(change))


class Typist:
    """States a program in factors. Each subclass spells a sum of products its own way."""

    def __init__(self, program: Program) -> None:
        self.model = Model()
        self._x = list(self.model.add_variables(len(program.lower), program.lower, program.upper))
        for lower, function, upper in program.rows:
            self.model.add_constraint(self._spelt(function).between(lower, upper))
        self.model.minimize(self._spelt(program.objective))

    def _spelt(self, function: Function) -> Any:
        return self._affine(function.linear) + sum(self._product(*p) for p in function.products)

    def _product(self, u: Floats, v: Floats) -> Any:
        return self._affine(u) * self._affine(v)

    def _affine(self, form: Floats) -> Any:
        *slopes, constant = form.tolist()
        return sum(slope * x for slope, x in zip(slopes, self._x, strict=True) if slope) + constant

    def _named(self, value: Any) -> Any:
        variable = self.model.add_variable()
        self.model.add_constraint(variable == value)
        return variable


class Expanding(Typist):
    def _product(self, u: Floats, v: Floats) -> Any:
        x = [*self._x, 1.0]
        pairs = ((i, j) for i in np.flatnonzero(u) for j in np.flatnonzero(v))
        return sum(float(u[i] * v[j]) * x[i] * x[j] for i, j in pairs)


class LiftingFactors(Typist):
    def _product(self, u: Floats, v: Floats) -> Any:
        return self._named(self._affine(u)) * self._named(self._affine(v))


class LiftingProducts(LiftingFactors):
    def _product(self, u: Floats, v: Floats) -> Any:
        return self._named(super()._product(u, v))


FORMS: dict[str, Callable[[Program], Model]] = {
    "factored": lambda program: Typist(program).model,
    "expanded": lambda program: Expanding(program).model,
    "lifted factors": lambda program: LiftingFactors(program).model,
    "lifted products": lambda program: LiftingProducts(program).model,
    "reordered": lambda program: Typist(reordered(program)).model,
    "other units": lambda program: Typist(in_other_units(program)).model,
}
