import math
import re
from itertools import product

import pytest

from formats.models import FORMATS, described
from formats.test_other_solvers import gurobi, scip
from glmp_core import UnsupportedError, read, write
from glmp_core.formats import parse

WELL_SCALED = [
    "sqrt(x + 1) - x * y",
    "abs(x - 1.5) * abs(y) - abs(x)",
    "max(x, y, 2) + min(x * y, 1, -x)",
    "sqrt(abs(x / (y + 4)) + 1)",
]
# Gurobi reads these too, but its tolerances fail it beside a pole and in a long chain of products.
DELICATE = ["(x + 2) / (y + 0.5)", "1 / x + y", "x^0.3 + (y + 4)^1.5", "(x + 5)^(-2/3) + y^-2"]
HELD = WELL_SCALED + DELICATE


def model_of(text, sense="min"):
    return parse(f"variables x, y\n{sense} {text}\n-3 <= x, y <= 4\ninteger x, y")


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("text", [*HELD, "x^101 + 1 / (1 + 1 / (1 + y))", "abs(x) + 3 max(x, x)"])
def test_curves_read_back_as_they_were(tmp_path, format, text):
    model = parse(f"min {text}\nc: 1 <= 2 ({text}) + x <= 7")
    write(model, path := tmp_path / f"model.{format}")
    assert described(read(path)) == described(model, format)


@pytest.mark.parametrize("text", ["log(x) * exp(-y)", "2^x - 3 * 0.5^(x y)", "x^3.14159 / log(y)"])
def test_glmp_holds_every_curve(tmp_path, text):
    write(model_of(text), path := tmp_path / "model.glmp")
    assert described(read(path)) == described(model_of(text))


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("sense", [min, max])
@pytest.mark.parametrize(
    ("solver", "text"), [*product([scip], HELD), *product([gurobi], WELL_SCALED)]
)
def test_other_solvers_find_the_same_optimum(tmp_path, solver, format, sense, text):
    model = model_of(text, sense.__name__)
    values = [model.objective.terms.value([x, y]) for x in range(-3, 5) for y in range(-3, 5)]
    write(model, path := tmp_path / f"model.{format}")
    assert solver(path) == pytest.approx(sense(filter(math.isfinite, values)), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("term", ["log(x + 1)", "exp(y)", "2.0^x", "x^3.14159"])
def test_any_other_term_is_refused_by_name(tmp_path, format, term):
    with pytest.raises(UnsupportedError, match=f"cannot hold {re.escape(term)}.*a .glmp file can"):
        write(model_of(f"x * (1 + {term})"), tmp_path / f"model.{format}")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("glmp_curve0 free", "glmp_curve0 <= 5"),
        ("= 1\n", "= 2\n"),
        ("S1::", "S2::"),
        ("Bounds", "mine: glmp_curve0_0 >= 2\nBounds"),
        ("+ glmp_curve0 ", "+ 0 glmp_curve0 "),
        ("glmp curve glmp_curve0 ^-1 x", "glmp curve glmp_curve0 ^-2 x"),
    ],
)
def test_after_an_edit_to_a_curve_the_file_is_read_as_it_stands(tmp_path, old, new):
    write(parse("min 1 / x + abs(y)"), path := tmp_path / "model.lp")
    assert old in path.read_text()
    assert "glmp_curve0" in parse(path.read_text().replace(old, new, 1), "lp").names
