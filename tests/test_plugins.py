"""Plugins of other packages, found through their entry points."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import glmp_core
from glmp_conformance import Verdict, paper_examples, run_conformance
from glmp_core import PluginError, plugins
from glmp_core.plugins import KINDS, installed_plugins, load_plugin, plugin_names
from glmp_core.search.node_selection import BestBound

EXAMPLE_PACKAGE = Path(__file__).parents[1] / "examples" / "highs_backend"
EXAMPLE_1 = paper_examples()[0]
BUILT_IN = {
    "backend": {"auto", "native", "glop", "pdlp", "simplex"},
    "relaxation": {"auto", "spectral", "mccormick", "rlt", "two-phase"},
    "branching": {"auto", "largest-error", "longest-edge", "pseudocost"},
    "node_selection": {"auto", "best-bound", "depth-first"},
}
each_kind = pytest.mark.parametrize("kind", KINDS)

ONE_OF_EACH = '''
from glmp_core.relaxations.two_phase import TwoPhase
from glmp_core.search import Split
from glmp_simplex import SimplexBackend

called = set()

class backend:
    """An outside backend.

    Not part of the summary.
    """
    features = frozenset()

    def solve(self, lp, **options):
        called.add("backend")
        return SimplexBackend().solve(lp, **options)

class relaxation:
    """An outside relaxation."""
    def build(self, problem, context):
        called.add("relaxation")
        return TwoPhase().build(problem, context)

class branching:
    """An outside branching."""
    def choose(self, node):
        called.add("branching")
        k = int((node.upper - node.lower).argmax())
        return Split(k, (2 * node.lower[k] + node.upper[k]) / 3)

class node_selection:
    """An outside node_selection."""
    def key(self, node):
        called.add("node_selection")
        return (node.depth,)
'''


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay out the package `outside` as an installer would, with {kind: entry point}."""

    def install(source, entries):
        (tmp_path / "outside.py").write_text(source)
        metadata = tmp_path / "outside-1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: outside\nVersion: 1.0\n")
        groups = [f"[{KINDS[kind][0]}]\n{entry}\n" for kind, entry in entries.items()]
        (metadata / "entry_points.txt").write_text("".join(groups))
        monkeypatch.syspath_prepend(tmp_path)
        plugins._entry_points.cache_clear()

    yield install
    sys.modules.pop("outside", None)
    plugins._entry_points.cache_clear()


def assert_solves(**options):
    result = glmp_core.solve(EXAMPLE_1.model(), **options)
    assert (result.status, result.objective) == ("optimal", pytest.approx(EXAMPLE_1.optimum))


@each_kind
def test_the_built_in_plugins_come_through_entry_points_with_a_line_each(kind):
    ours = [info for info in installed_plugins() if (info.kind, info.package) == (kind, "glmp")]
    assert {info.name for info in ours} == BUILT_IN[kind]
    assert all(info.summary and info.error is None for info in ours)


@each_kind
def test_an_outside_plugin_is_listed_and_used_by_name(install, kind):
    install(ONE_OF_EACH, {kind: f"mine = outside:{kind}"})
    (info,) = (info for info in installed_plugins() if info.package == "outside")
    assert info == plugins.PluginInfo(kind, "mine", "outside", f"An outside {kind}.", None)
    assert_solves(preset="paper", **{kind: "mine"})  # the paper's method has to branch here
    assert sys.modules["outside"].called == {kind}


def test_four_outside_plugins_work_together(install):
    install(ONE_OF_EACH, {kind: f"mine = outside:{kind}" for kind in KINDS})
    assert_solves(preset="paper", **dict.fromkeys(KINDS, "mine"))
    assert sys.modules["outside"].called == set(KINDS)


def test_a_plugin_is_not_imported_until_it_is_chosen(install):
    install(ONE_OF_EACH, {kind: f"mine = outside:{kind}" for kind in KINDS})
    assert "mine" in plugin_names("backend")
    assert_solves()
    assert "outside" not in sys.modules


@pytest.mark.parametrize(
    ("source", "target", "reason"),
    [
        ("import no_such_solver", "outside:Plugin", "No module named 'no_such_solver'"),
        ("def (", "outside:Plugin", "SyntaxError"),
        ("raise SystemExit('no licence')", "outside:Plugin", "SystemExit: no licence"),
        ("", "outside:Plugin", "has no attribute 'Plugin'"),
        ("def Plugin(): raise OSError('no device')", "outside:Plugin", "OSError: no device"),
        ("class Plugin: pass", "outside:Plugin", "it has no `"),
        ("", "outside-package:Plugin", "failed to load"),
    ],
    ids=["import", "syntax", "exit", "name", "constructor", "method", "malformed entry"],
)
def test_a_broken_plugin_is_reported_and_breaks_nothing_else(install, source, target, reason):
    install(source, dict.fromkeys(KINDS, f"broken = {target}"))
    failed = [info for info in installed_plugins() if info.error]
    assert [(info.kind, info.name) for info in failed] == [(kind, "broken") for kind in KINDS]
    for info in failed:
        assert reason in info.error
        with pytest.raises(PluginError, match=reason):
            assert_solves(**{info.kind: "broken"})
    assert_solves()


def test_a_backend_that_fails_to_import_fails_conformance_alone(install):
    install("import no_such_solver", {"backend": "broken = outside:Plugin"})
    report = run_conformance(["broken", "glop"], level="lp")
    verdicts = {(result.backend, result.verdict) for result in report.results}
    assert verdicts == {("broken", Verdict.FAILED), ("glop", Verdict.PASSED)}


def test_no_package_takes_over_a_built_in_name(install):
    install(ONE_OF_EACH, {"node_selection": "best-bound = outside:node_selection"})
    assert type(load_plugin("node_selection", "best-bound")) is BestBound


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("depthfirst", "unknown node selection 'depthfirst'; did you mean 'depth-first'"),
        (BestBound, r"pass an instance as the node selection: BestBound\(\)"),
        (3, "3 is no node selection: it has no `key` method"),
    ],
)
def test_what_is_no_plugin_is_refused_with_the_reason(choice, message):
    with pytest.raises(PluginError, match=message):
        assert_solves(node_selection=choice)


@pytest.fixture(scope="module")
def glmp_with_highs(tmp_path_factory):
    """Build and install the example package, offline, and run `glmp ... --json` beside it."""
    folder = tmp_path_factory.mktemp("highs")
    source, target = shutil.copytree(EXAMPLE_PACKAGE, folder / "source"), folder / "site"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    pip = [sys.executable, "-m", "pip", "install", "--no-cache-dir", *offline]
    subprocess.run([*pip, "--target", target, source], check=True)
    path = os.pathsep.join(filter(None, [str(target), os.environ.get("PYTHONPATH")]))

    def glmp(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", "glmp_cli", *arguments, "--json"],
            env=os.environ | {"PYTHONPATH": path},
            cwd=folder,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout)

    return glmp


def test_the_example_package_is_listed(glmp_with_highs):
    (highs,) = (info for info in glmp_with_highs("plugins")["plugins"] if info["name"] == "highs")
    assert (highs["kind"], highs["package"], highs["error"]) == ("backend", "glmp-highs", None)


def test_the_example_package_conforms_and_skips_only_what_it_does_not_declare(glmp_with_highs):
    report = glmp_with_highs("conformance", "--backend", "highs")
    paper = [result["verdict"] for result in report["results"] if result["level"] == "paper"]
    skips = [result["detail"] for result in report["results"] if result["verdict"] == "skipped"]
    assert (report["passed"], paper) == (True, ["passed"] * 24)
    assert {skip.split()[-1] for skip in skips} == {"warm-start", "dual-ray", "primal-ray"}
