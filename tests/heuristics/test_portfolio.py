"""The dearer heuristics get a share of the tree's work, and those that pay get most of it."""

import numpy as np

from glmp_core.heuristics.portfolio import FREE_WORK, Heuristic, Portfolio, Prices
from glmp_core.lp.solver import LPContext
from glmp_simplex import SimplexBackend

COMPILED = Prices(lp=0.05, pivot=0.02)


def spending(successes, turns, pivots=500, has_point=True):
    """What each heuristic has spent, beside a tree that takes 100 LPs in each turn."""
    lps = LPContext(SimplexBackend())

    def heuristic(pays):
        def run(_):
            lps.solves += 10
            return pays

        return Heuristic("", run)

    heuristics = [heuristic(pays) for pays in successes]
    portfolio = Portfolio(heuristics, lps)
    for _ in range(turns):
        lps.solves, lps.pivots = lps.solves + 100, lps.pivots + pivots
        portfolio.run_if_earned(np.zeros(1), has_point, COMPILED)
    return [h.spent for h in heuristics], turns * (100 * COMPILED.lp + pivots * COMPILED.pivot)


def test_a_short_search_pays_nothing():
    spent, work = spending([True], turns=6)
    assert work < FREE_WORK and spent == [0]


def test_heuristics_that_fail_get_a_small_share_but_never_none():
    spent, work = spending([False, False], turns=5000)
    assert 0.04 * work < sum(spent) < 0.1 * work


def test_a_search_without_a_point_keeps_trying():
    spent, work = spending([False], turns=5000, has_point=False)
    assert spent[0] > 0.4 * work


def test_the_heuristic_that_pays_gets_most():
    (idle, paying), _ = spending([False, True], turns=500)
    assert paying > 5 * idle > 0


def test_long_lps_earn_more_than_short_ones():
    assert spending([False], 200, pivots=5000)[0][0] > 2 * spending([False], 200, pivots=100)[0][0]


def test_a_heuristic_with_cheaper_pivots_gets_more_runs():
    lps, runs = LPContext(SimplexBackend()), []

    def heuristic(pivot_price):
        def run(_):
            lps.pivots += 100
            runs.append(pivot_price)
            return False

        return Heuristic("", run, pivot_price=pivot_price)

    portfolio = Portfolio([heuristic(None), heuristic(COMPILED.pivot / 10)], lps)
    lps.pivots += 100_000
    portfolio.run_if_earned(np.zeros(1), True, COMPILED)
    assert runs.count(COMPILED.pivot / 10) > 8 * runs.count(None) > 0
