"""Every backend with every relaxation, branching rule and node selection."""

import numpy as np
import pytest

import glmp_core
from glmp_core.modeling.feasibility import violations
from glmp_core.plugins import installed_plugins
from glmp_core.search import Split

BUILT_IN = [info for info in installed_plugins() if info.package == "glmp"]
OPTIMUM = -11.25


def each(kind):
    return pytest.mark.parametrize(kind, [info.name for info in BUILT_IN if info.kind == kind])


def mixed_model():
    """Two mirrored optima, which keep range reduction from closing the root.

    The product row rules out |k| = 2, so |x + y| <= 2.5. The optima are (x, y) = ±(2, 0.5).
    """
    model = glmp_core.Model()
    x, y = model.add_variable(-2, 2), model.add_variable(-2, 2)
    k = model.add_variable(-2, 2, integer=True)
    model.add_constraint(x * y <= 2)
    model.add_constraint((x + y - 2 * k).between(-0.5, 0.5))
    model.minimize(-(x + y) * (2 * x + y))
    return model


def assert_proves_the_optimum(**plugins):
    model = mixed_model()
    result = glmp_core.solve(model, **plugins, node_limit=2000)
    assert result.status == "optimal", result.message
    assert result.objective == pytest.approx(OPTIMUM, rel=2e-6)
    assert OPTIMUM * (1 + 2e-6) <= result.bound <= OPTIMUM + 1e-9
    assert violations(model, list(result.values.values()), 1e-6) == []


@each("node_selection")
@each("branching")
@each("relaxation")
@each("backend")
def test_each_combination_works(backend, relaxation, branching, node_selection):
    assert_proves_the_optimum(
        backend=backend, relaxation=relaxation, branching=branching, node_selection=node_selection
    )


class Erratic:
    """A branching rule and a node selection that answer at random, often with no usable number."""

    def __init__(self, seed):
        self._rng = np.random.default_rng(seed)

    def _number(self):
        return self._rng.choice([np.nan, np.inf, -np.inf, 1e9, *self._rng.normal(size=4)])

    def choose(self, node):
        return Split(int(self._rng.integers(len(node.lower))), self._number())

    def key(self, node):
        return (self._number(),)


@each("relaxation")
@pytest.mark.parametrize("seed", range(2))
def test_erratic_rules_cost_only_time(relaxation, seed):
    rules = Erratic(seed)
    assert_proves_the_optimum(relaxation=relaxation, branching=rules, node_selection=rules)
