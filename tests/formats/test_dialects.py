"""Files mean what their writers meant, with a warning where other readers differ."""

import math

import pytest

from formats.models import lines
from glmp_core import read
from glmp_core.formats import parse

GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


def lp(objective, rows="", tail="", head=""):
    return parse(f"{head}Maximize\n{objective}\nSubject To\n{rows}\n{tail}\nEnd", "lp")


def mps(tail, head=""):
    return parse(f"{head}\nROWS\n N cost\nCOLUMNS\n x cost 1\n y cost 0\n{tail}\nENDATA", "mps")


def only_warning(model):
    (warning,) = model.warnings
    return warning


@pytest.mark.parametrize(
    ("parts", "names", "warning"),
    [
        (("3 a-1 + a-2", "r-1: a-1 <= 4"), ["a-1", "a-2"], "2:3: 'a-1' is read as one name"),
        (("a-b + c", "[ a-b ^2 + a-b * c ] <= 4"), ["a-b", "c"], "one name"),
        (("a-1", "a-1 <= 4", "Bounds\na-1 <= 3"), ["a-1"], "one name"),
        (("a + b + a-b", "", "", GUROBI), ["a", "b", "a-b"], "one name"),
        (("2nd + 3 a+b", "2 2nd >= -1e-05", "", GUROBI), ["2nd", "a+b"], "one name"),
        (("x + y", "x-y >= 1"), ["x", "y"], "4:1: 'x-y' is read as arithmetic"),
        (("x + y", "x-1 >= 1"), ["x", "y"], "arithmetic"),
        (("x + y", "3x+y <= 1", "", GUROBI), ["x", "y"], "arithmetic"),
    ],
)
def test_signs_inside_a_word(parts, names, warning):
    model = lp(*parts)
    assert model.names == names
    assert warning in only_warning(model)


@pytest.mark.parametrize(
    "parts",
    [("x-y", "x+y<=3"), ("x + y", "2x-y >= 1"), ("x - y", "1e-3 x <= 1", "Semi-Continuous\nx")],
)
def test_plain_arithmetic_gets_no_warning(parts):
    model = lp(*parts)
    assert (model.names, model.warnings) == (["x", "y"], [])


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_what_gurobi_writes(tmp_path, format):
    gurobipy = pytest.importorskip("gurobipy")
    path = tmp_path / f"model.{format}"
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as theirs:
        a, b = theirs.addVar(ub=4, name="plant-1"), theirs.addVar(name="2nd[New-York]")
        theirs.setObjective(3 * a + b + a * b, gurobipy.GRB.MAXIMIZE)
        for level in (1, 2, 3):
            theirs.addConstr(a + level * b <= 9, f"cap-{level}").Lazy = level
        theirs.write(str(path))
    assert lines(read(path)) == [
        "maximize plant-1*2nd[New-York] + 3 plant-1 + 2nd[New-York]",
        "cap-1: plant-1 + 2nd[New-York] <= 9",
        "cap-2: plant-1 + 2 * 2nd[New-York] <= 9",
        "cap-3: plant-1 + 3 * 2nd[New-York] <= 9",
        "0 <= plant-1 <= 4",
        "2nd[New-York] >= 0",
    ]


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_what_or_tools_writes(format):
    from ortools.linear_solver import pywraplp

    ends = [-math.inf, -2, 0, 5, math.inf]
    bounds = [(lower, upper) for lower in ends[:-1] for upper in ends[1:]]
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.Add(sum(solver.NumVar(*pair, f"x{at}") for at, pair in enumerate(bounds)) >= 1)
    is_lp = format == "lp"
    text = (
        solver.ExportModelAsLpFormat(False)
        if is_lp
        else solver.ExportModelAsMpsFormat(False, False)
    )
    model = parse(text, format)
    assert [(variable.lb, variable.ub) for variable in model.variables] == bounds
    assert ("as OR-Tools means it" if is_lp else "taken to be 0") in only_warning(model)


@pytest.mark.parametrize("has_section", [False, True])
def test_what_pulp_writes(tmp_path, has_section):
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem("p", pulp.LpMaximize)
    problem += 3 * problem.add_variable("x", 0, 4)
    problem.writeMPS(path := tmp_path / "model.mps", with_objsense=has_section)
    model = read(path)
    assert lines(model) == ["maximize 3 x", "0 <= x <= 4"]
    assert ["as PuLP means" in warning for warning in model.warnings] == [True] * (not has_section)


def test_a_section_overrules_pulps_comment():
    model = mps("", "*SENSE:Maximize\nOBJSENSE\n MIN")
    assert (model.maximizing, model.warnings) == (False, [])


def test_what_pyomo_writes(tmp_path):
    """It leaves out of COLUMNS a variable that stands only in products."""
    pyomo = pytest.importorskip("pyomo.environ")
    theirs = pyomo.ConcreteModel()
    theirs.x = pyomo.Var([1, 2], bounds=(0, 2))
    theirs.gain = pyomo.Objective(expr=3 * theirs.x[1] * theirs.x[2] + 5 * theirs.x[1] ** 2)
    theirs.write(str(path := tmp_path / "model.mps"))
    assert read(path).objective.terms.value([2, 7]) == 62


@pytest.mark.parametrize(
    ("head", "product", "warning"),
    [("* Source:     Pyomo MPS Writer", 3, "Pyomo means as one"), ("", 6, "are added up")],
)
def test_both_triangles(head, product, warning):
    model = mps("QUADOBJ\n x x 4\n x y 3\n y x 3", head)
    assert model.objective.terms.quadratic == {(0, 0): 2, (0, 1): product}
    assert only_warning(model).startswith("10:2: QUADOBJ holds both triangles")
    assert warning in only_warning(model)


def test_a_repeated_bound():
    in_lp = lp("x", tail="Bounds\nx <= 3\nx <= 5")
    for model in (in_lp, mps("BOUNDS\n UP b x 3\n UP b x 5")):
        assert model.variables[0].ub == 5
        assert "a second upper bound on 'x': 5 replaces 3" in only_warning(model)
    assert only_warning(in_lp).startswith("7:1: ")


def test_bounds_that_only_add_to_each_other():
    assert lp("x", tail="Bounds\nx free\nx <= 3\nx >= 1\nx <= 3").warnings == []
    assert mps("BOUNDS\n MI b x\n UP b x -3\n BV b y\n UP b y 1").warnings == []


def test_a_negative_upper_bound_alone():
    assert "its lower bound stays 0" in only_warning(lp("x", tail="Bounds\nx <= -3"))
    assert "taken to be -inf" in only_warning(mps("BOUNDS\n UP b x -3"))
