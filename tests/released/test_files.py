"""Model files, solution files and checkpoints of glmp 0.1 open whole. Never write them anew.

index.json has each optimum as that release proved it, and the state that it saved.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from glmp_core import read, read_solution, solve
from glmp_core.modeling.feasibility import violations
from released import models

FILES = Path(__file__).with_name("files")
INDEX = json.loads((FILES / "index.json").read_text())


def near(value, share):
    return pytest.approx(value, rel=share, abs=0)


@pytest.mark.parametrize("name", INDEX)
def test_a_model_file_and_its_solution_mean_what_they_did(name):
    model, built = read(FILES / f"{name}.glmp"), getattr(models, name)()
    assert (model.names, model.summary(), model.warnings) == (built.names, built.summary(), [])
    values = read_solution(FILES / f"{name}.sol")
    point = [values[variable] for variable in model.names]
    assert violations(model, point, 1e-6) == []
    assert model.objective.terms.value(point) == near(INDEX[name]["optimum"], 1e-9)


def test_a_json_solution_holds_the_same_point():
    assert read_solution(FILES / "ratios.json") == read_solution(FILES / "ratios.sol")


@pytest.mark.parametrize("name", INDEX)
def test_a_checkpoint_gives_its_point_and_bound_to_the_model_from_a_file(name, tmp_path):
    saved, path = INDEX[name], shutil.copy(FILES / f"{name}.checkpoint", tmp_path)
    held = solve(read(FILES / f"{name}.glmp"), checkpoint=path, time_limit=0, **saved["options"])
    assert held.objective == near(saved["objective"], 1e-12)
    assert held.bound == near(saved["bound"], 1e-12)


@pytest.mark.parametrize("name", INDEX)
def test_a_checkpoint_resumes_with_its_open_nodes(name, tmp_path):
    saved, path = INDEX[name], shutil.copy(FILES / f"{name}.checkpoint", tmp_path)
    with np.load(path) as archive:
        assert len(archive["bounds"]) > 1
    result = solve(getattr(models, name)(), checkpoint=path, node_limit=20_000, **saved["options"])
    assert f"resumed after {saved['nodes']} nodes" in result.message
    assert "from the root" not in result.message
    assert (result.status, result.objective) == ("optimal", near(saved["optimum"], 1e-4))


def test_a_search_that_the_absolute_gap_closed_too_early_goes_on_to_the_optimum(tmp_path):
    path = shutil.copy(FILES / "tiny_objective_closed.checkpoint", tmp_path)
    result, optimum = solve(models.tiny_objective(), checkpoint=path), INDEX["tiny_objective"]
    assert (result.status, result.objective) == ("optimal", near(optimum["optimum"], 1e-5))
    assert result.bound == near(result.objective, 1e-5)
