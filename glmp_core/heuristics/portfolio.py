"""Shares a budget among the dearer heuristics, by what each has found for its cost.

This is adaptive large neighbourhood search (Hendel 2022). The budget counts LPs, so runs repeat.
"""

from collections.abc import Callable
from dataclasses import dataclass

from glmp_core.arrays import Floats
from glmp_core.lp.solver import LPContext

# For each LP of the tree. The share falls with every failure since the last success.
MOST_SHARE, LEAST_SHARE = 1.0, 0.05
HALVING_FAILURES = 8
FREE_LPS = 50  # a tree that ends within so many pays nothing


@dataclass
class Heuristic:
    name: str
    run: Callable[[Floats], bool]  # from an LP's point; true if the incumbent improved
    needs_point: bool = False
    is_compiled: bool = False  # whether its LPs cost what the tree's do
    overhead: float = 0.0  # of one run, in LPs
    spent: float = 0.0
    successes: int = 0


class Portfolio:
    def __init__(self, heuristics: list[Heuristic], lps: LPContext) -> None:
        self._heuristics, self._lps = heuristics, lps
        self._credit, self._counted, self._failures = -MOST_SHARE * FREE_LPS, 0, 0.0

    def run_if_earned(self, x: Floats, has_point: bool, lp_price: float) -> None:
        """One of the tree's LPs costs `lp_price` times as much as one that Python sets up."""
        lps = self._lps
        share = max(MOST_SHARE / (1 + self._failures / HALVING_FAILURES), LEAST_SHARE)
        self._credit += share * lp_price * (lps.solves - self._counted)
        self._counted = lps.solves
        usable = [h for h in self._heuristics if has_point or not h.needs_point]
        while usable and self._credit > 0:
            chosen = min(usable, key=lambda h: (h.spent + h.overhead) / (1 + 2 * h.successes))
            has_paid = chosen.run(x)
            cost = chosen.overhead + (lps.solves - self._counted) * (
                lp_price if chosen.is_compiled else 1.0
            )
            self._counted, self._credit = lps.solves, self._credit - cost
            chosen.spent, chosen.successes = chosen.spent + cost, chosen.successes + has_paid
            self._failures = 0 if has_paid else self._failures + cost / 30
