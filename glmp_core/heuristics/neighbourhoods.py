"""Smaller boxes that may hold a good point, for a large neighbourhood search.

Each is made from an LP's point and the incumbent, and frees about a given share of the variables.
"""

from functools import cached_property

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, marked
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Box

WHOLE = 1e-6


class Neighbourhoods:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        self.integers = np.flatnonzero(problem.integer & (problem.lower < problem.upper))

    def rounding(self, x: Floats, best: Floats | None, share: float) -> Box:
        """RENS (Berthold 2014): keep the integers that are whole in the LP's point."""
        distances = np.abs(x - np.rint(x))
        is_free = self._around(np.flatnonzero(self._problem.integer & (distances > WHOLE)), share)
        return self._fixing(np.rint(x), self._problem.integer & ~is_free & (distances <= WHOLE))

    def agreement(self, x: Floats, best: Floats | None, share: float) -> Box:
        """RINS (Danna, Rothberg and Le Pape 2005): keep those on which both points agree."""
        assert best is not None
        differing = np.flatnonzero(self._problem.integer & (np.abs(x - best) > WHOLE))
        return self._fixing(best, self._problem.integer & ~self._around(differing, share))

    def mutation(self, x: Floats, best: Floats | None, share: float) -> Box:
        """Keep the incumbent's integers, but for those near a random one."""
        assert best is not None
        seed = self._rng.choice(self.integers, 1)
        return self._fixing(best, self._problem.integer & ~self._around(seed, share))

    def cover(self, x: Floats, best: Floats | None, share: float) -> Box:
        """Undercover (Berthold and Gleixner 2014): fix one side of each product."""
        problem, rng = self._problem, self._rng
        left, right = self.pairs
        is_fixed = np.zeros(problem.size, dtype=bool)
        for j in rng.permutation(np.union1d(left, right)):
            # One choice settles the sides of all products that are linked to it.
            newly_free = marked(np.array([j]), problem.size) & ~is_fixed
            is_free = newly_free
            if not (~is_fixed[left] & ~is_fixed[right])[(left == j) | (right == j)].any():
                continue
            while newly_free.any():
                partners = np.concatenate([left[newly_free[right]], right[newly_free[left]]])
                fixed = marked(partners, problem.size) & ~is_free & ~is_fixed
                is_fixed |= fixed
                partners = np.concatenate([left[fixed[right]], right[fixed[left]]])
                newly_free = marked(partners, problem.size) & ~is_free & ~is_fixed
                is_free = is_free | newly_free
        return self._fixing(x if best is None or rng.random() < 0.5 else best, is_fixed)

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """The products of two different real variables."""
        problem, (_, left, right, _) = self._problem, self._problem.products
        is_real = np.append(~problem.integer, np.zeros(problem.forms.shape[0], dtype=bool))
        kept = is_real[left] & is_real[right] & (left != right)
        return left[kept], right[kept]

    def _fixing(self, values: Floats, is_fixed: Bools) -> Box:
        lower, upper = self._problem.lower, self._problem.upper
        values = np.clip(values, lower, upper)
        return Box(np.where(is_fixed, values, lower), np.where(is_fixed, values, upper))

    def _around(self, seeds: Ints, share: float) -> Bools:
        """The integers that a random walk through the rows and products reaches soonest."""
        problem, rng = self._problem, self._rng
        groups, members = self._links
        count = int(groups.max(initial=0)) + 1
        # A long row is a weak link.
        lengths = rng.exponential(size=len(groups)) * np.sqrt(np.bincount(groups)[groups])
        distances = np.full(problem.lifted.size, np.inf)
        distances[seeds] = 0.0
        for _ in range(8):
            nearest = np.full(count, np.inf)
            np.minimum.at(nearest, groups, distances[members] + lengths)
            np.minimum.at(distances, members, nearest[groups] + lengths)
        order = np.lexsort([rng.random(len(self.integers)), distances[self.integers]])
        return marked(self.integers[order[: round(share * len(order)) + 1]], problem.size)

    @cached_property
    def _links(self) -> tuple[Ints, Ints]:
        """The members of each row and of each product."""
        lifted = self._problem.lifted
        linear, (row, left, right, _) = lifted.linear, lifted.products
        own = np.where(row > 0, row, lifted.row_count + np.arange(len(row)))
        is_row = linear.rows > 0
        groups = np.concatenate([linear.rows[is_row], own, own])
        return groups, np.concatenate([linear.columns[is_row], left, right])
