"""A problem as it has been rewritten for `Envelopes`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix
from glmp_core.presolve.problem import Problem, Products
from glmp_core.presolve.rewriting import with_products
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.relaxations.tangents import Remainder


class Formulation(NamedTuple):
    """The arguments of `Envelopes`, kept so that rows can be added later."""

    problem: Problem
    description: str
    remainders: Sequence[Remainder] = ()
    stated: int | None = None
    lazy: bool = False
    kind: type[Envelopes] = Envelopes

    def relaxation(self) -> Envelopes:
        return self.kind(
            self.problem,
            self.description,
            remainders=self.remainders,
            stated=self.stated,
            lazy=self.lazy,
        )


def with_rows(
    problem: Problem, linear: SparseMatrix, products: Products, lower: Floats, upper: Floats
) -> Problem:
    """The problem with more rows. `products` counts them from zero."""
    larger = replace(
        problem,
        linear=SparseMatrix.stacked(problem.linear, linear),
        row_lower=np.append(problem.row_lower, lower),
        row_upper=np.append(problem.row_upper, upper),
    )
    moved = products._replace(row=problem.row_count + products.row)
    return with_products(larger, problem.operands, problem.products.joined(moved))
