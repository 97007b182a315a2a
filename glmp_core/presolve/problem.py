"""The frozen array form of a model, which presolve, the relaxations and the search share."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import EPSILON, Bools, Floats, Ints, SparseMatrix, marked, max_by, sum_by
from glmp_core.lp.program import LinearProgram
from glmp_core.presolve.curve_terms import CurveTerms
from glmp_core.presolve.definitions import Definitions

# The share of its terms' size by which a derived bound is loosened, to cover rounding.
OUTWARDS = 1e-14
THIN = 1e-11


class Products(NamedTuple):
    """Terms coefficient * operand[left] * operand[right], each in the function `row`."""

    row: Ints
    left: Ints
    right: Ints
    coefficient: Floats

    def only(self, kept: Bools | Ints) -> "Products":
        if kept.dtype == bool:
            if kept.all():
                return self
            kept = kept.nonzero()[0]
        return Products(self.row[kept], self.left[kept], self.right[kept], self.coefficient[kept])

    def joined(self, *others: "Products") -> "Products":
        return Products(*(np.concatenate(parts) for parts in zip(self, *others, strict=True)))


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise function 0 plus `constant`, with row_lower <= functions <= row_upper.

    Function i is linear[i] @ x plus its products and its curves. With n variables, operand j < n
    is x[j] and operand n + k is the linear form forms[k] @ x. Products are sorted by row, with
    left <= right. Only a relaxation that sets `knows_curves` is ever given curves.
    """

    lower: Floats
    upper: Floats
    integer: Bools
    names: tuple[str, ...]
    linear: SparseMatrix
    row_lower: Floats
    row_upper: Floats
    constant: float
    forms: SparseMatrix
    products: Products
    curves: CurveTerms = field(default_factory=CurveTerms)
    definitions: Definitions = field(default_factory=Definitions)

    @property
    def size(self) -> int:
        return len(self.lower)

    @property
    def row_count(self) -> int:
        return len(self.row_lower)

    @property
    def is_boxed(self) -> bool:
        return bool(np.isfinite(self.upper - self.lower).all())

    @cached_property
    def operands(self) -> SparseMatrix:
        """Every operand as a linear form of the variables."""
        return SparseMatrix.stacked(SparseMatrix.identity(self.size), self.forms)

    @cached_property
    def is_factor(self) -> Bools:
        """The operands that stand in some product or curve."""
        used = np.concatenate([self.products.left, self.products.right, self.curves.argument])
        return marked(used, self.size + self.forms.shape[0])

    @cached_property
    def is_nonlinear(self) -> Bools:
        """The variables that stand in some product or curve, alone or inside a form."""
        return self.is_factor[: self.size] | marked(self.forms.columns, self.size)

    @cached_property
    def has_products(self) -> Bools:
        """The rows that are not linear."""
        return marked(np.append(self.products.row, self.curves.row), self.row_count)

    @cached_property
    def is_linear_row(self) -> Bools:
        """The constraints without products and curves."""
        return ~self.has_products & (np.arange(self.row_count) > 0)

    @cached_property
    def is_equation(self) -> Bools:
        """The rows whose sides are equal, but for the room that rounding needs."""
        widths = self.row_upper - self.row_lower
        size = np.maximum(np.minimum(np.abs(self.row_lower), np.abs(self.row_upper)), 1.0)
        is_equation: Bools = (widths <= THIN * size) & (widths < np.inf)
        return is_equation

    @cached_property
    def sides_in_force(self) -> tuple[Bools, Bools]:
        """The functions that are held down, the objective among them, and those held up."""
        return (self.row_upper < np.inf) | (
            np.arange(self.row_count) == 0
        ), self.row_lower > -np.inf

    @cached_property
    def polytope(self) -> LinearProgram:
        """The bounds and the linear rows, with no cost."""
        rows = np.flatnonzero(self.is_linear_row)
        sides = self.row_lower[rows], self.row_upper[rows]
        matrix = self.linear.take_rows(rows)
        return LinearProgram(np.zeros(self.size), self.lower, self.upper, matrix, *sides)

    def operand_values(self, x: Floats) -> Floats:
        return np.concatenate([x, self.forms.times(x)]) if self.forms.shape[0] else x

    def functions(self, x: Floats) -> Floats:
        """The value of every function, the objective's without its constant."""
        functions = self.linear.times(x) + self.product_sums(x)
        if self.curves:
            functions += sum_by(self.curves.row, self.curves.at(x), self.row_count)
        return functions

    def product_sums(self, x: Floats) -> Floats:
        operands, (row, left, right, coefficient) = self.operand_values(x), self.products
        return sum_by(row, coefficient * operands[left] * operands[right], self.row_count)

    def magnitudes(self, x: Floats) -> Floats:
        """The size of what each function sums, against which its violation is judged."""
        operands, (row, left, right, coefficient) = self.operand_values(x), self.products
        terms = np.abs(coefficient * operands[left] * operands[right])
        if self.curves:
            row, terms = (
                np.append(row, self.curves.row),
                np.append(terms, np.abs(self.curves.at(x))),
            )
        return self.linear.absolute.times(np.abs(x)) + sum_by(row, terms, self.row_count)

    def excess(self, functions: Floats) -> Floats:
        """How far each function is outside its sides."""
        return np.maximum(np.maximum(self.row_lower - functions, functions - self.row_upper), 0.0)

    def with_functions_times(self, factors: Floats) -> "Problem":
        """Each function and its sides times a positive factor."""
        linear, products = self.linear, self.products
        return replace(
            self,
            linear=linear.with_values(linear.values * factors[linear.rows]),
            row_lower=self.row_lower * factors,
            row_upper=self.row_upper * factors,
            products=products._replace(coefficient=products.coefficient * factors[products.row]),
            curves=self.curves.times(factors),
        )

    @cached_property
    def lifted(self) -> "Problem":
        """The same problem with each form as a variable, tied by a row form - variable = 0."""
        count = self.forms.shape[0]
        if count == 0:
            return self
        size, ties = self.size + count, self.forms.beside_minus_identity
        lower, upper = linear_ranges(self.forms, self.lower, self.upper)
        return replace(
            self,
            lower=np.concatenate([self.lower, lower]),
            upper=np.concatenate([self.upper, upper]),
            integer=np.concatenate([self.integer, np.zeros(count, dtype=bool)]),
            names=self.names + self._form_names(),
            linear=SparseMatrix.stacked(self.linear, ties),
            row_lower=np.concatenate([self.row_lower, np.zeros(count)]),
            row_upper=np.concatenate([self.row_upper, np.zeros(count)]),
            forms=SparseMatrix.empty((0, size)),
        )

    def _form_names(self) -> tuple[str, ...]:
        """A form goes by its widest variable, which is the one that lacks a bound if any does."""
        rows, columns = self.forms.rows, self.forms.columns
        widths = np.abs(self.upper - self.lower)[columns]
        widest = np.flatnonzero(~(widths < max_by(rows, widths, self.forms.shape[0])[rows]))
        first = widest[rows[widest].searchsorted(np.arange(self.forms.shape[0]))]
        return tuple(self.names[j] for j in columns[first].tolist())


def linear_ranges(matrix: SparseMatrix, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The range of each row of matrix @ x over a box, rounded outwards. No stored zeros."""
    at_lower, at_upper = (
        matrix.values * lower[matrix.columns],
        matrix.values * upper[matrix.columns],
    )
    least, most = np.minimum(at_lower, at_upper), np.maximum(at_lower, at_upper)
    rows, count = matrix.rows, matrix.shape[0]
    shares = outward_shares(matrix.row_sizes)[rows]
    return (
        sum_by(rows, least - shares * np.abs(least), count),
        sum_by(rows, most + shares * np.abs(most), count),
    )


def outward_shares(row_sizes: Ints) -> Floats:
    """OUTWARDS for each row, and more for a long one, as each addition rounds."""
    return OUTWARDS + EPSILON / 2 * row_sizes
