"""How the suite is called, and the data that it returns."""

import json
import subprocess
import sys

import pytest

from glmp_conformance import Verdict, conformance_cases, run_conformance
from glmp_core import OptionError, PluginError
from glmp_ortools.lp.glop import GlopBackend


class Featureless(GlopBackend):
    features = frozenset()


def test_the_report_is_a_backend_by_case_table_in_strict_json():
    seen = []
    report = run_conformance(
        ["glop", Featureless(), Featureless()], level="lp", on_result=seen.append
    )
    assert report.backends == ["glop", "Featureless", "Featureless (2)"]
    assert list(report.by_case()) == [case.name for case in conformance_cases("lp")]
    assert all([r.backend for r in row] == report.backends for row in report.by_case().values())
    assert tuple(seen) == report.results
    data = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert data == report.to_dict()
    assert data["passed"] is True
    assert sum(data["counts"].values()) == len(data["results"]) == len(seen)


def test_each_skip_names_the_feature_that_was_not_declared():
    skips = run_conformance([Featureless()], level="lp").with_verdict(Verdict.SKIPPED)
    assert {skip.detail for skip in skips} == {
        f"the backend does not declare {name}" for name in ("warm-start", "dual-ray", "primal-ray")
    }


def test_no_paper_case_can_be_skipped():
    assert [case.needs for case in conformance_cases("paper")] == [None] * 24


def test_a_paper_result_shows_the_printed_value_beside_the_true_one():
    (case,) = (case for case in conformance_cases() if case.name == "example09, paper")
    result = case.run("glop")
    assert (result.printed_value, round(result.optimum, 7)) == (1.177, 1.1771243)
    assert result.objective == pytest.approx(result.optimum, abs=1e-6)


def test_without_names_every_installed_backend_runs():
    assert {"glop", "pdlp", "simplex"} <= set(run_conformance(level="lp").backends)


def test_an_object_that_is_no_backend_fails():
    report = run_conformance([object()], level="lp")
    assert report.with_verdict(Verdict.FAILED) == list(report.results)
    assert "has no `solve` method" in report.results[0].detail


def test_an_unknown_name_is_an_error_before_anything_runs():
    seen = []
    with pytest.raises(PluginError, match="did you mean 'simplex'"):
        run_conformance(["glop", "simplx"], on_result=seen.append)
    assert seen == []
    with pytest.raises(OptionError, match="did you mean 'paper'"):
        run_conformance("glop", level="papers")


def test_importing_the_suite_loads_no_solver_and_no_test_tool():
    code = "import sys, glmp_conformance; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "glmp_conformance" in loaded.stdout.split()
    assert not {"ortools", "scipy", "pytest", "typer", "rich"} & set(loaded.stdout.split())
