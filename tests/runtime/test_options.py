"""An option that cannot be used is refused by name."""

import math

import numpy as np
import pytest

from glmp_core import GlmpError, ModelError, OptionError, solve
from small_models import assert_solves_to, model_with

NUMBERS = ["gap_rel", "gap_abs", "feasibility_tol", "time_limit", "node_limit"]


@pytest.fixture
def model():
    model, x, y = model_with(x=(-1, 2), y=(-1, 3))
    model.minimize(x * y)
    return model


@pytest.mark.parametrize("value", [-1, math.nan, "1", True, [1]])
@pytest.mark.parametrize("option", NUMBERS)
def test_what_is_no_number_from_zero_up_is_refused(model, option, value):
    with pytest.raises(OptionError, match=option):
        solve(model, **{option: value})


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("gap_rel", 5),
        ("gap_abs", math.inf),
        ("feasibility_tol", 0),
        ("feasibility_tol", 1),
        ("node_limit", 2.5),
        ("on_progress", "print"),
        ("preset", 3),
    ],
)
def test_a_value_outside_an_options_range_is_refused(model, option, value):
    with pytest.raises(OptionError, match=option):
        solve(model, **{option: value})


@pytest.mark.parametrize(
    ("option", "typed", "meant"),
    [
        ("backend", "glob", "glop"),
        ("relaxation", "mcormick", "mccormick"),
        ("branching", "longest_edge", "longest-edge"),
        ("node_selection", "dfs", "depth-first"),
        ("preset", "papers", "paper"),
    ],
)
def test_an_unknown_name_is_refused_with_the_known_ones(model, option, typed, meant):
    with pytest.raises(GlmpError, match=f"{typed}.*{meant}"):
        solve(model, **{option: typed})


@pytest.mark.parametrize(
    "options",
    [
        dict.fromkeys(NUMBERS),
        {"time_limit": math.inf, "node_limit": math.inf},
        {"node_limit": 1e6},
        {"node_limit": np.int64(1000), "gap_rel": np.float64(1e-7)},
    ],
)
def test_none_infinity_and_numpys_numbers_are_accepted(model, options):
    assert_solves_to(model, -3, **options)


def test_an_option_overrides_the_preset(model):
    assert "two-phase" in solve(model, preset="paper").method
    assert "mccormick" in solve(model, preset="paper", relaxation="mccormick").method


def test_a_path_in_place_of_a_model_points_to_read():
    with pytest.raises(ModelError, match="read"):
        solve("model.lp")
