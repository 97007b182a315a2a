import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from glmp_core import read, solve
from glmp_core.formats import parse
from glmp_core.runtime.trace import traced

pytest.importorskip("matplotlib", reason="needs the extra 'plot'")

from matplotlib.path import Path as Outline

from glmp_cli.drawing.picture import figure_of
from glmp_cli.drawing.regions import polygons
from glmp_cli.drawing.window import window_of

OBLIQUE = "min (x + 2y - 1) * (3x - y + 1)\nst\n x + y <= 30\n 10 <= x <= 20\n -5 <= y <= 25"


def legend_of(model, **options):
    figure = figure_of(traced(model, most_boxes=1000, **options), "model")
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


def test_example_11_as_png(glmp):
    done = glmp("plot example11.glmp --preset paper -o search.PNG")
    assert (done.code, done.rows[0]) == (0, ["status", "optimal"])
    assert Path("search.PNG").read_bytes().startswith(b"\x89PNG")


def test_stopped_solve_of_many_variables_as_svg(glmp, hard_model):
    assert glmp(f"plot {hard_model} --node-limit 0 -o search.svg").code == 4
    assert ElementTree.parse("search.svg").getroot().tag.endswith("svg")
    assert "relative gap" in Path("search.svg").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("error")
def test_names_are_not_read_as_mathematics(glmp):
    text = 'min "$a^$" * 价格\nst\n 1 <= "$a^$", 价格 <= 2\n'
    Path("$_$.glmp").write_text(text, encoding="utf-8")
    assert glmp("plot $_$.glmp -o names.png").code == 0


def test_missing_extra_says_how_to_install_it(glmp, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    message = glmp("plot shop.glmp -o shop.png").refusal
    assert "pip install" in message and "[plot]" in message


def test_plane_shows_the_region_the_search_and_the_optimum():
    region, visited, optimum = legend_of(read("example11.glmp"), preset="paper")
    assert (region, optimum) == ("feasible region", "optimum (0, -5)")
    assert visited.startswith("regions visited")


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("min x*y\nst\n x^2 + y^2 = 4", "equality"),
        ("max x*y\nst\n x + y <= 7.5\n x, y >= 0\ninteger x, y", "integer points"),
        ("min -x*y\nst\n x, y >= 0", "best point"),
        ("max log(x) + sqrt(y)\nx / y + max(x, y) <= 4\n0 <= x, y <= 5", "optimum (3, 3)"),
        ("max x^0.3 * y^0.7\nx + 2 y <= 10", "optimum (3, 3.5)"),
        ("min 1 / x + y\n-1 <= x, y <= 2", "best point"),
        ("st\n x = 1\n y = 2", "optimum (1, 2)"),
    ],
)
def test_plane_of_other_kinds_of_model(text, entry):
    assert any(shown.startswith(entry) for shown in legend_of(parse(text)))


def test_infeasible_model_has_no_region_and_no_point():
    assert legend_of(read("infeasible.glmp")) == []


def test_window_closes_in_on_a_small_region():
    window = window_of(solve(parse("min x*y\nst\n x^2 + y^2 <= 1\n -1000 <= x, y <= 1000")))
    assert (np.abs(window) > 1).all() and (np.abs(window) < 2).all()


@pytest.mark.parametrize("options", [{}, {"preset": "paper"}, {"relaxation": "spectral"}], ids=str)
def test_tracing_leaves_the_search_as_it_is(options):
    model = parse(OBLIQUE)
    trace, plain = traced(model, most_boxes=3, **options), solve(model, **options)
    assert (trace.result.nodes, trace.result.values) == (plain.nodes, plain.values)
    assert 1 <= len(trace.boxes) <= 3


@pytest.mark.parametrize("relaxation", ["spectral", "mccormick", "two-phase"])
def test_polygons_hold_the_points_of_their_boxes(relaxation):
    trace = traced(parse(OBLIQUE), most_boxes=1, relaxation=relaxation)
    (polygon,) = polygons(trace, np.array([[0.0, 40.0], [-20.0, 40.0]]))
    ((lower, upper),) = trace.boxes
    points = np.random.default_rng(0).uniform([0, -20], [40, 40], (300, 2))
    values = np.array([trace.directions_at(point.tolist()) for point in points])
    is_in_box = ((lower <= values) & (values <= upper)).all(axis=1)
    assert 0 < is_in_box.sum() < len(points)
    assert (Outline(polygon).contains_points(points) == is_in_box).all()


def test_a_trace_maps_points_as_its_solve_did():
    model = parse("maximize (x + y + 1)*(2*x - y + 5)\nx + 2*y <= 5\n0 <= x, y <= 4\n")
    trace = traced(model, most_boxes=1)
    (root,) = trace.boxes
    for corner in ([0, 0], [4, 0], [4, 0.5], [0, 2.5]):
        directions = trace.directions_at(corner)
        assert (root.lower - 1e-9 <= directions).all() and (directions <= root.upper + 1e-9).all()
