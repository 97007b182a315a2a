"""The families of the literature, and the small examples with curves."""

import itertools
import math

import numpy as np
import pytest

from glmp_conformance.applications import APPLICATIONS, generate
from glmp_conformance.curve_examples import curve_examples
from glmp_core import OptionError
from glmp_core.modeling.feasibility import violations

SIZES = {"p": 3, "m": 4, "n": 5}
# The objective at x = (1, 2, ...) / 100, which changes if a family's draws do.
PINNED = {
    "lmp1": 932.45674562,
    "lmp2": 0.00093245674562,
    "lmp3": 0.843453,
    "boxed": 1.3291828297,
    "exponents": 1.1903814876,
    "bargaining": 0.199584,
    "binary-bargaining": 0.199584,
    "nash": 268896.19663,
    "divisible-nash": 268896.19663,
    "reliability": 0.035435893824,
    "knapsack": 2219.533008,
    "grouped-knapsack": 1625.087918,
    "assignment": 4119827.7005,
    "ratios": 4.4745992608,
    "assortment": 0.029375142161,
    "deleveraging": 1.7559968188,
    "bilinear": 0.10069318761,
    "pricing": -10.915546791,
}


def small(family, seed=0):
    return generate(family, *(SIZES[letter] for letter in APPLICATIONS[family].sizes), seed=seed)


@pytest.mark.parametrize("family", APPLICATIONS)
def test_a_seed_names_one_problem_for_good(family):
    problem = small(family)
    point = np.arange(1, len(problem.region.lower) + 1) / 100
    assert problem.objective.of(point) == pytest.approx(PINNED[family], rel=1e-9)
    assert problem.to_model().objective.terms.value(point) == pytest.approx(PINNED[family])
    assert small(family, seed=1).objective.of(point) != pytest.approx(PINNED[family])


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [(("nsh", 2, 3), "'nash'"), (("nash", 2, 3, 4), "sizes p, n"), (("nash", 0, 3), "at least 1")],
)
def test_bad_requests_are_refused(arguments, complaint):
    with pytest.raises(OptionError, match=complaint):
        generate(*arguments)


@pytest.mark.parametrize("example", curve_examples(), ids=lambda example: example.name)
def test_a_grid_confirms_each_examples_optimum(example):
    model = example.model()
    step = 1.0 if len(model.variables) > 2 else 0.5
    axes = [np.arange(v.lb, min(v.ub, 10) + step / 2, step) for v in model.variables]
    points = [list(x) for x in itertools.product(*axes) if not violations(model, x, 1e-9)]
    values = [value for x in points if not math.isnan(value := model.objective.terms.value(x))]
    assert (max if model.maximizing else min)(values) == pytest.approx(example.optimum, rel=1e-12)
