"""The suite on our own backends, run under pytest as the docs tell a backend's author to."""

import pytest

from glmp_conformance import conformance_cases, run_conformance
from glmp_core.lp import Feature
from glmp_core.plugins import load_plugin
from glmp_simplex import SimplexBackend

WARM_WITH_RAYS = {Feature.WARM_START, Feature.DUAL_RAY, Feature.PRIMAL_RAY}


@pytest.mark.parametrize("case", conformance_cases(), ids=str)
@pytest.mark.parametrize("backend", ["glop", "pdlp", "simplex"])
def test_every_case_passes_in_silence_and_none_is_skipped(backend, case, capfd):
    result = case.run(backend)
    assert result.verdict == "passed", result.detail
    assert capfd.readouterr() == ("", "")


def test_the_exact_simplex_keeps_the_lp_contract():
    report = run_conformance([SimplexBackend(exact=True)], level="lp")
    assert [(r.case, r.detail) for r in report.results if r.verdict != "passed"] == []


def test_the_declared_features_are_pinned():
    assert load_plugin("backend", "glop").features == WARM_WITH_RAYS
    assert load_plugin("backend", "simplex").features == WARM_WITH_RAYS
    assert load_plugin("backend", "pdlp").features == WARM_WITH_RAYS | {Feature.INEXACT}
