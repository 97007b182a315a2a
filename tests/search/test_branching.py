"""The choice of a split and of the next node, where the bound gives little guidance."""

import math

import numpy as np
import pytest

from glmp_core import Model
from glmp_core.relaxations.base import Box
from glmp_core.search import Candidates, Node, Split, branching, node_selection
from glmp_core.search.frontier import Frontier
from glmp_core.search.node import Origin, Solution
from glmp_core.search.splitting import Pseudocosts
from small_models import model_with

HALF, FIFTH, FACTOR = range(3)


def candidates(room):
    """The factor promises most. Of the two integers, the less fractional has gained more."""
    return Candidates(
        lower=np.zeros(3),
        upper=np.ones(3),
        values=np.array([0.5, 0.2, 0.5]),
        errors=np.array([0.0, 0.0, 1.0]),
        fractions=np.array([0.5, 0.2, 0.0]),
        nonconvex=np.array([False, False, True]),
        gain_per_error=np.ones((2, 3)),
        gain_per_fraction=np.array([[0.1, 0.5, 0.0]] * 2),
        room=room,
    )


@pytest.mark.parametrize(("room", "chosen"), [(10.0, FACTOR), (1e3, FIFTH), (math.inf, FIFTH)])
def test_a_factor_goes_before_the_integers_only_if_it_nears_the_cutoff(room, chosen):
    assert branching.Auto().choose(candidates(room)).direction == chosen


def test_a_tiny_fraction_does_not_swamp_the_pseudocosts():
    pseudocosts = Pseudocosts(1)
    pseudocosts.record(Origin(0, 0, 0.5, is_fractional=True), 1.0)
    pseudocosts.record(Origin(0, 0, 1e-6, is_fractional=True), 1.0)
    assert pseudocosts.rates()[1, 0, 0] == pytest.approx(4, rel=1e-5)


@pytest.mark.parametrize(("bounds", "first"), [((0.0, 0.0), 1), ((0.0, 1.0), 0)])
def test_of_two_children_the_upper_goes_first_in_a_tie(bounds, first):
    frontier, solution = Frontier(node_selection.Auto()), Solution(np.zeros(1), np.zeros(1))
    children = [Node(Box(np.zeros(1), np.ones(1)), bound, 1, solution) for bound in bounds]
    frontier.replace(children)
    assert frontier.next(math.inf) is children[first]


def queens(size, seed):
    """Every placement costs the same, so all bounds are equal but for rounding."""
    model = Model()
    board = np.array(
        [[model.add_variable(0, 1, integer=True) for _ in range(size)] for _ in range(size)]
    )
    for line in (*board, *board.T):
        model.add_constraint(sum(line) == 1)
    for offset in range(2 - size, size - 1):
        model.add_constraint(sum(board.diagonal(offset)) <= 1)
        model.add_constraint(sum(board[:, ::-1].diagonal(offset)) <= 1)
    costs = np.add.outer(*np.random.default_rng(seed).random((2, size)))
    model.minimize(sum((costs * board).flat))
    return model


@pytest.mark.parametrize("backend", ["auto", "glop"])
def test_a_flat_bound_is_searched_depth_first_in_few_pivots(backend):
    results = [queens(14, seed).solve(backend=backend) for seed in range(4)]
    assert {result.status for result in results} == {"optimal"}
    nodes = sum(result.nodes for result in results)
    assert nodes < 200
    assert sum(result.pivots for result in results) < 25 * nodes


def test_a_narrowed_factor_keeps_a_fair_share_of_the_error():
    seen = []

    class HalvesTheFirst:
        def choose(self, node):
            seen.append(node)
            return Split(0, (node.lower[0] + node.upper[0]) / 2)

    model, x, y = model_with(x=(0, 1), y=(0, 1))
    model.add_constraint(x + 2 * y <= 1.3)
    model.maximize(x * y)
    model.solve(branching=HalvesTheFirst(), relaxation="mccormick", preset="paper", node_limit=20)
    node = min(seen, key=lambda node: node.upper[0] - node.lower[0])
    widths = node.upper - node.lower
    assert widths[0] < 0.1 * widths[1]
    assert 0.25 < node.errors[0] / node.errors[1] < 1


def test_a_factor_can_earn_many_times_its_share_of_the_error():
    pseudocosts = Pseudocosts(2)
    pseudocosts.record(Origin(0, 0, 0.05, is_fractional=False), 1.0)
    assert pseudocosts.rates()[0, 0, 0] > 10
