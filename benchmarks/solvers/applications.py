"""The best known ways to hand products of many factors, ratios and dense quadratics to a peer.

log       the sum of the factors' logarithms
lifted    a variable for each factor, partial product or ratio
cone      the factors' geometric mean, by rotated second-order cones (Ben-Tal and Nemirovski)
milp      ratios of binaries as linear rows (Sen, Atamturk and Kaminsky)
expanded  a quadratic as it stands
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from benchmarks.outcome import Outcome
from benchmarks.solvers.forms import relation
from glmp_conformance.applications.application import (
    Affine,
    Application,
    InnerProduct,
    Product,
    QuadraticForm,
    SumOfRatios,
)
from glmp_core.arrays import Floats

LEAST_FACTOR = 1e-6  # keeps a logarithm's argument off zero


@dataclass(frozen=True)
class Peer:
    """What a solver's scalar interface has to offer."""

    variable: Callable[[float, float, bool], Any]  # lower, upper, integer
    constrain: Callable[[Any], object]
    total: Callable[[Iterable[Any]], Any]
    log: Callable[[Any], Any]


def state(application: Application, form: str, peer: Peer) -> Any:
    """Give the peer the variables and rows, and return the objective of this form."""
    statement = _Statement(application, peer)
    match application.objective, form:
        case Product() as product, "log":
            factors = statement.lifted(product.factors, LEAST_FACTOR)
            return peer.total(a * peer.log(y) for a, y in zip(product.powers, factors, strict=True))
        case Product(factors, powers), "lifted" if set(powers) == {1}:
            return statement.product_tree(statement.lifted(factors))
        case Product(factors, powers), "cone" if set(powers) == {1} and application.maximizing:
            return statement.geometric_mean(statement.lifted(factors))
        case SumOfRatios() as ratios, "lifted":
            return statement.lifted_ratios(ratios)
        case SumOfRatios() as ratios, "milp":
            return statement.linearised_ratios(ratios)
        case QuadraticForm() as quadratic, "expanded":
            return statement.quadratic(quadratic)
        case InnerProduct(left, right), "expanded":
            pairs = zip(statement.affine(left), statement.affine(right), strict=True)
            return peer.total(u * v for u, v in pairs)
    raise ValueError(f"this problem has no form {form!r}")


def in_users_terms(outcome: Outcome, application: Application, form: str) -> Outcome:
    """The outcome with a logarithm or a geometric mean turned back into the product."""
    product = application.objective
    if not isinstance(product, Product) or form not in ("log", "cone"):
        return outcome

    def undone(value: float | None) -> float | None:
        if value is None:
            return None
        with np.errstate(over="ignore"):
            return float(np.exp(value) if form == "log" else np.power(value, len(product.powers)))

    return replace(outcome, objective=undone(outcome.objective), bound=undone(outcome.bound))


class _Statement:
    """The application's variables and rows in a peer, and the pieces of an objective over them."""

    def __init__(self, application: Application, peer: Peer) -> None:
        self._application, self._peer, region = application, peer, application.region
        columns = region.lower.tolist(), region.upper.tolist(), region.integer.tolist()
        self._x = list(map(peer.variable, *columns))
        sides = region.row_lower.tolist(), region.row_upper.tolist()
        for row, lower, upper in zip(region.matrix, *sides, strict=True):
            peer.constrain(relation(lower, self._dot(row, self._x), upper))
        for function, side in application.capped:
            peer.constrain(self.quadratic(function) <= side)

    def affine(self, functions: Affine) -> list[Any]:
        pairs = zip(functions.matrix, functions.constants.tolist(), strict=True)
        return [self._dot(row, self._x) + constant for row, constant in pairs]

    def lifted(self, functions: Affine, lower: float = 0.0) -> list[Any]:
        return [self._defined(function, lower) for function in self.affine(functions)]

    def quadratic(self, function: QuadraticForm) -> Any:
        x, rows = self._x, enumerate(function.matrix.tolist())
        terms = (q * x[i] * x[j] for i, row in rows for j, q in enumerate(row) if q)
        return self._peer.total(terms) + self._dot(function.linear, x)

    def product_tree(self, factors: list[Any]) -> Any:
        first, second, *rest = factors
        return self.product_tree([*rest, self._defined(first * second)]) if rest else first * second

    def geometric_mean(self, factors: list[Any]) -> Any:
        """The mean itself pads the factors to a power of two."""
        mean = self._new()
        level = factors + [mean] * ((1 << (len(factors) - 1).bit_length()) - len(factors))

        def mean_of(u: Any, v: Any) -> Any:
            if u is v:
                return u
            root = mean if len(level) == 2 else self._new()
            self._peer.constrain(root * root <= u * v)
            return root

        while len(level) > 1:
            level = list(map(mean_of, level[::2], level[1::2]))
        return mean

    def lifted_ratios(self, ratios: SumOfRatios) -> Any:
        quotients = [self._new() for _ in ratios.numerators.constants]
        tops, bottoms = self.lifted(ratios.numerators), self.lifted(ratios.denominators)
        for t, u, d in zip(quotients, tops, bottoms, strict=True):
            self._peer.constrain(t * d <= u if self._application.maximizing else t * d >= u)
        return self._peer.total(quotients)

    def linearised_ratios(self, ratios: SumOfRatios) -> Any:
        """For binaries under one cardinality row: w = 1 / denominator, and z = w x by McCormick."""
        peer, shelf, terms = self._peer, float(self._application.region.row_upper[0]), []
        tops, bottoms = ratios.numerators, ratios.denominators
        for k, (slopes, base) in enumerate(
            zip(bottoms.matrix, bottoms.constants.tolist(), strict=True)
        ):
            least, most = 1 / (base + float(np.sort(slopes)[-int(shelf) :].sum())), 1 / base
            w, z = self._new(least, most), [self._new() for _ in self._x]
            for chosen, share, slope in zip(self._x, z, slopes.tolist(), strict=True):
                peer.constrain(share >= least * chosen)
                peer.constrain(share <= 1 / (base + slope) * chosen)
                peer.constrain(share >= w + most * (chosen - 1))
                peer.constrain(share <= w + least * (chosen - 1))
            peer.constrain(base * w + self._dot(slopes, z) == 1)
            peer.constrain(peer.total(z) <= shelf * w)
            terms.append(float(tops.constants[k]) * w + self._dot(tops.matrix[k], z))
        return peer.total(terms)

    def _dot(self, weights: Floats, variables: list[Any]) -> Any:
        pairs = zip(weights.tolist(), variables, strict=True)
        return self._peer.total(weight * variable for weight, variable in pairs if weight)

    def _new(self, lower: float = 0.0, upper: float = math.inf) -> Any:
        return self._peer.variable(lower, upper, False)

    def _defined(self, value: Any, lower: float = 0.0) -> Any:
        variable = self._new(lower)
        self._peer.constrain(variable == value)
        return variable
