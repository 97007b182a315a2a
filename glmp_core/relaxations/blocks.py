"""Each function's products, in groups that share no variable."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, SparseMatrix, connected, distinct, marked
from glmp_core.presolve.problem import Problem, Products


@dataclass(frozen=True, eq=False)
class Block:
    """Some terms of one function, as the quadratic form (F x)' core (F x) of their factors F."""

    problem: Problem
    terms: Ints  # into problem.products

    @cached_property
    def products(self) -> Products:
        return self.problem.products.only(self.terms)

    @property
    def row(self) -> int:
        return int(self.products.row[0])

    @property
    def sense(self) -> float:
        """1 if the function is only pushed down, -1 if only up, and 0 if both."""
        is_capped, is_floored = self.problem.sides_in_force
        return float(is_capped[self.row]) - float(is_floored[self.row])

    @cached_property
    def operands(self) -> Ints:
        return distinct(np.concatenate([self.products.left, self.products.right]))

    @property
    def has_forms(self) -> bool:
        return bool(self.operands[-1] >= self.problem.size)

    @cached_property
    def _factors(self) -> SparseMatrix:
        return self.problem.operands.take_rows(self.operands)

    @cached_property
    def variables(self) -> Ints:
        return distinct(self._factors.columns) if self.has_forms else self.operands

    @property
    def is_bounded(self) -> bool:
        return bool(np.isfinite((self.problem.upper - self.problem.lower)[self.variables]).all())

    def factors(self) -> Floats:
        """F, over the block's variables."""
        dense = np.zeros((len(self.operands), len(self.variables)))
        sparse = self._factors
        dense[sparse.rows, np.searchsorted(self.variables, sparse.columns)] = sparse.values
        return dense

    def core(self) -> Floats:
        _, left, right, coefficient = self.products
        half = np.zeros((len(self.operands), len(self.operands)))
        half[self.operands.searchsorted(left), self.operands.searchsorted(right)] = coefficient / 2
        return half + half.T


def blocks(problem: Problem, chosen: Bools) -> Iterator[Block]:
    """The blocks that hold a chosen term. All of a function's forms count as connected."""
    if not chosen.any():
        return
    row, left, right, _ = problem.products
    if (left >= problem.size).all():  # only forms, so each function is one block
        for each in distinct(row[chosen]):
            yield Block(problem, np.arange(*row.searchsorted([each, each + 1])))
        return
    size, count = problem.size, len(row)
    # One graph node for each variable in each row, and one for all the forms of a row.
    ends = np.concatenate([row, row]) * (size + 1) + np.minimum(np.concatenate([left, right]), size)
    keys, node = np.unique(ends, return_inverse=True)
    first, second = node[:count], node[count:]
    if problem.forms.shape[0]:
        covered = np.flatnonzero(marked(problem.forms.columns, size + 1)[keys % (size + 1)])
        hubs = keys[covered] // (size + 1) * (size + 1) + size
        has_hub = keys[np.minimum(keys.searchsorted(hubs), len(keys) - 1)] == hubs
        covered, hubs = covered[has_hub], hubs[has_hub]
        first, second = np.append(first, covered), np.append(second, keys.searchsorted(hubs))
    labels = connected(first, second, len(keys))[node[:count]]
    terms = np.flatnonzero(marked(labels[chosen], len(keys))[labels])
    terms = terms[np.argsort(labels[terms], kind="stable")]
    for group in np.split(terms, np.flatnonzero(np.diff(labels[terms])) + 1):
        yield Block(problem, group)
