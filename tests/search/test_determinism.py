"""The same model and options give the same search, and a solve leaves no trace."""

import pickle
from dataclasses import replace

import pytest

from glmp_conformance.families import generate
from glmp_core import solve
from search.rugged import rugged_model
from small_models import RELAXATIONS


def constrained_model():
    return generate("constrained", 2, 4, 6, 0).to_model()


def outcome(model, **options):
    """Everything in the result but the time."""
    return replace(solve(model, node_limit=25, **options), seconds=0.0)


@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_a_solve_repeats_to_the_last_digit_whatever_came_between(relaxation):
    first = outcome(constrained_model(), relaxation=relaxation)
    outcome(rugged_model()[0], relaxation=relaxation)
    assert outcome(constrained_model(), relaxation=relaxation) == first


def test_watching_and_a_distant_time_limit_do_not_change_the_search():
    model = constrained_model()
    assert outcome(model, on_progress=lambda report: None, time_limit=1e6) == outcome(model)


def test_a_pickled_model_gives_the_same_search():
    model = constrained_model()
    assert outcome(pickle.loads(pickle.dumps(model))) == outcome(model)


def test_a_solve_prints_nothing_and_leaves_the_model_as_it_was(capfd):
    model = constrained_model()
    before = pickle.dumps(model)
    outcome(model)
    assert pickle.dumps(model) == before
    assert capfd.readouterr() == ("", "")
