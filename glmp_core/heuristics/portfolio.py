"""Shares a budget among the dearer heuristics, by what each has found for its cost.

This is adaptive large neighbourhood search (Hendel 2022). The budget counts LPs and pivots, so
runs repeat. Its unit of work is a small LP that Python sets up, about a millisecond.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from glmp_core.arrays import Floats
from glmp_core.lp.solver import LPContext
from glmp_core.presolve.problem import Problem

# For each unit of the tree's work. The share halves once so much is spent since the last success.
FIRST_SHARE, MOST_SHARE, LEAST_SHARE = 0.125, 0.5, 0.05
SHARE_WITHOUT_POINT = 1.0
HALVING_WORK = 250.0
FREE_WORK = 200.0  # a tree that ends within so much pays nothing
PIVOTS_TIMES_LINES = 20_000  # in one unit of work
MOST_LINES, MOST_PLANES = 800, 4000  # in a large LP, most lines take no part in a pivot


class Prices(NamedTuple):
    lp: float
    pivot: float

    def work(self, lps: LPContext, since: tuple[int, int] = (0, 0)) -> float:
        """`since` is an earlier count of solves and pivots."""
        return self.lp * (lps.solves - since[0]) + self.pivot * (lps.pivots - since[1])


def pivot_price(problem: Problem, products: int = 0) -> float:
    """By an LP's rows and columns, of which each product that it relaxes brings about four."""
    lines = min(problem.size + problem.row_count, MOST_LINES) + min(4 * products, MOST_PLANES)
    return lines / PIVOTS_TIMES_LINES


@dataclass
class Heuristic:
    name: str
    run: Callable[[Floats], bool]  # from an LP's point; true if the incumbent improved
    needs_point: bool = False
    is_compiled: bool = False  # whether its LPs cost what the tree's do
    overhead: float = 0.0  # the work of one run, beside its LPs
    weight: float = 1.0  # its share, before any success
    pivot_price: float | None = None  # if its LPs are not like the tree's
    spent: float = 0.0
    successes: float = 0.0  # older ones count for less


class Portfolio:
    def __init__(self, heuristics: list[Heuristic], lps: LPContext) -> None:
        self._heuristics, self._lps = heuristics, lps
        self._credit, self._free, self._counted = 0.0, FREE_WORK, (0, 0)
        self._wasted = HALVING_WORK * (MOST_SHARE / FIRST_SHARE - 1)

    def run_if_earned(self, x: Floats, has_point: bool, prices: Prices) -> None:
        """`prices` are those of the tree's LPs."""
        lps, share = self._lps, max(MOST_SHARE / (1 + self._wasted / HALVING_WORK), LEAST_SHARE)
        share = share if has_point else max(share, SHARE_WITHOUT_POINT)
        work = prices.work(lps, since=self._counted) - self._free
        self._credit, self._free = self._credit + share * max(work, 0.0), max(-work, 0.0)
        usable = [h for h in self._heuristics if has_point or not h.needs_point]
        while usable and self._credit > 0:
            chosen = min(
                usable, key=lambda h: (h.spent + h.overhead) / (h.weight + 2 * h.successes)
            )
            lp_price = prices.lp if chosen.is_compiled else 1.0
            own = Prices(lp_price, chosen.pivot_price or prices.pivot)
            before, has_paid = (lps.solves, lps.pivots), chosen.run(x)
            cost = chosen.overhead + own.work(lps, since=before)
            self._credit -= cost
            chosen.spent += cost
            chosen.successes = chosen.successes * 0.5 ** (cost / HALVING_WORK) + has_paid
            self._wasted = 0.0 if has_paid else self._wasted + cost
        self._counted = lps.solves, lps.pivots
