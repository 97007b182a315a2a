"""Whole .nl files: as Pyomo and JuMP write them, in binary, and damaged."""

import gzip
import math
import random

import pyomo.environ as pyo
import pytest
from pytest import approx

import glmp
from formats.nl.writing import as_binary, from_pyomo, small, text
from glmp_core.formats import parse
from glmp_core.formats.nl import reader
from glmp_core.modeling.feasibility import violations


def workshop():
    """Has a variable of each group that the format sorts by, and each kind of side."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(["both", "row", "goal", "plain"], bounds=(0.5, 4), initialize=1)
    m.n = pyo.Var(["both", "row", "goal", "plain"], bounds=(1, 3), domain=pyo.Integers)
    m.open, m.free = pyo.Var(domain=pyo.Binary), pyo.Var()
    m.use = pyo.Expression(expr=m.x["both"] * m.n["both"] + 2.5 * m.x["both"] - 300)
    m.mixed = pyo.Constraint(expr=m.use + m.x["row"] * m.n["row"] <= -290)
    m.ranged = pyo.Constraint(expr=(2, m.x["plain"] + m.n["plain"] + m.open, 4.5))
    m.tied = pyo.Constraint(expr=m.free - 2 * m.open == 1)
    m.floor = pyo.Constraint(expr=m.x["goal"] + m.n["row"] >= 3)
    gain = (m.x["goal"] + 2 * m.n["goal"] - 1) * (m.n["goal"] - m.x["goal"] + 3)
    m.profit = pyo.Objective(expr=gain + m.use + m.free + m.n["plain"], sense=pyo.maximize)
    return m


@pytest.fixture
def path(tmp_path):
    return from_pyomo(workshop(), tmp_path / "workshop.nl")


def test_pyomos_model_keeps_its_names_kinds_and_values(path):
    source, model = workshop(), glmp.read(path)
    rng = random.Random(0)
    point = [rng.uniform(1, 3) for _ in model.variables]
    assert len(point) == 10
    for variable, value in zip(model.variables, point, strict=True):
        original = source.find_component(variable.name)
        assert variable.integer == original.is_integer()
        assert variable.ub == (math.inf if original.ub is None else original.ub)
        original.set_value(value, skip_validation=True)
    assert {row.name for row in model.constraints} == {"mixed", "ranged", "tied", "floor"}
    for row in model.constraints:
        original, value = source.find_component(row.name), row.terms.value(point)
        assert value - row.lower == approx(original.lslack())
        assert row.upper - value == approx(original.uslack())
    assert model.objective.terms.value(point) == approx(source.profit())
    assert (model.maximizing, model.warnings) == (True, [])


def test_a_product_of_sums_stays_one_product(path):
    (product,) = glmp.read(path).objective.terms.products
    assert len(product.left.linear) == len(product.right.linear) == 2


@pytest.mark.parametrize("order", "<>")
def test_a_binary_file_reads_as_its_text_does_and_as_scip_reads_it(path, order):
    expected = glmp.read(path)
    path.write_bytes(as_binary(path.read_text(), order))
    model = glmp.read(path)
    assert str(model) == str(expected)
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    assert glmp.solve(model).objective == approx(scip.getObjVal())


@pytest.mark.parametrize(
    "saved",
    [
        lambda s: s.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda s: s.replace("\n", "\n\n").encode("utf-16"),
        lambda s: s.replace("\n", "\r").encode(),
        lambda s: gzip.compress(s.encode()),
    ],
)
def test_the_way_that_the_text_was_saved_does_not_matter(path, saved):
    expected = str(glmp.read(path))
    path.write_bytes(saved(path.read_text()))
    assert str(glmp.read(path)) == expected


@pytest.mark.parametrize("names", ["a\nb\n", "a\n" * 10])
def test_names_left_from_another_model_are_ignored_with_a_warning(path, names):
    path.with_suffix(".col").write_text(names)
    model = glmp.read(path)
    assert model.names[:2] == ["x0", "x1"]
    assert ["workshop.col: ignored" in warning for warning in model.warnings] == [True]


@pytest.mark.parametrize("is_binary", [False, True])
def test_no_cut_goes_unnoticed(path, is_binary):
    data = as_binary(path.read_text(), "<") if is_binary else path.read_bytes()
    for size in range(len(data)):
        try:
            warnings = reader.read_model(data[:size], None).warnings
        except glmp.FileError:
            continue
        assert "cut short" in warnings[0]


@pytest.mark.parametrize("is_binary", [False, True])
def test_damage_raises_only_our_own_errors(path, is_binary):
    data = as_binary(path.read_text(), "<") if is_binary else path.read_bytes()
    rng, refused = random.Random(0), 0
    for _ in range(600):
        damaged = bytearray(data)
        damaged[rng.randrange(len(data))] = rng.choice(b"0123456789 \n-.onvCJVSF\x00\x7f\xff")
        try:
            reader.read_model(bytes(damaged), None)
        except glmp.GlmpError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("", "1: this is not an .nl file"),
        ("minimize x\n", "1: this is not an .nl file"),
        (text(objective="v2"), "15: there is no variable 2; the header counts 2"),
        (text(objective="v2", defined=1), "15: variable 2 is used before it is defined"),
        (text(objective="o99 v0"), "15: there is no operator 99"),
        (text(objective="n1,5"), "15: '1,5' has a decimal comma"),
        (text(objective="nNaN"), "15: a number cannot be NaN"),
        (text(objective="o0 v0"), "the file is cut short"),
        (text(objective="o54 2000000000 v0"), "the file is cut short"),
        (text().replace(" 2 0 1", " 2000000000 0 1"), "14: expected a kind of bound"),
        (text(objective="o3 v0 n0"), "objective 0: division by zero"),
        (text(bounds=["2 inf"]), "12: no finite value meets this bound"),
        (text(bounds=["0 1"]), "12: the line lacks a value"),
        (text(bounds=["1 1 2"]), "12: expected the end of the line, not '2'"),
        (text(more="O0 0\nn1"), "16: objective 0 is defined twice"),
        (text(more="G0 2\n0 1\n0 2"), "16: variable 0 is listed twice"),
        (text(integers=3), "7: there are more integers than variables"),
    ],
)
def test_an_error_names_the_line_and_the_cause(source, message):
    with pytest.raises(glmp.FileError) as caught:
        parse(source, "nl")
    assert message in str(caught.value)


def test_depth_is_no_limit():
    depth = 20_000
    model = small(objective="o0 v0 o16 o16 " * depth + "v1")
    assert model.objective.terms.linear == {0: depth, 1: 1}


def test_defined_variables_cannot_expand_without_limit(monkeypatch):
    monkeypatch.setattr(reader, "MOST_COPIED_TERMS", 10)
    with pytest.raises(glmp.FileError, match="expand to over 10 terms"):
        small(more="V2 2 0\n0 1\n1 1\nn0", defined=1, objective="o54 6" + " v2" * 6)


@pytest.mark.parametrize(
    ("nonlinear", "objective", "comment", "integers"),
    [
        # One variable is in both, one in constraints alone and two in the objective alone.
        (" 2 4 1", [0, 2, 3], "# AMPL", [1, 3]),
        (" 2 4 1", [0, 2, 3], "", [1, 3]),
        (" 2 3 1", [0, 2, 3], "", [1, 3]),
        # JuMP puts the smaller group first.
        (" 3 2 1", [0, 1], "", [1, 3]),
        # The same counts from AMPL mean one variable in each, and the next is linear.
        (" 2 3 1", [0, 2, 3], "# AMPL", [1, 2]),
    ],
)
def test_integers_are_found_in_ampls_order_and_in_jumps(nonlinear, objective, comment, integers):
    gradient = f"G0 {len(objective)}\n" + "".join(f"{index} 0\n" for index in objective)
    lines = text(bounds=["3"] * 5, more=gradient).splitlines(keepends=True)
    lines[0], lines[4], lines[6] = f"g3 1 1 0{comment}\n", f"{nonlinear}\n", " 0 0 0 1 1\n"
    model = parse("".join(lines), "nl")
    assert [variable.index for variable in model.variables if variable.integer] == integers


def test_of_several_objectives_the_first_counts_unless_one_is_chosen():
    source = text(objective="v0", more="O1 1\nv1").replace(" 2 0 1", " 2 0 2").encode()
    first, second = reader.read_model(source, None), reader.read_problem(source, None, 2).model
    assert (repr(first.objective), first.maximizing) == ("x0", False)
    assert first.warnings == ["only the first of the 2 objectives is optimised"]
    assert (repr(second.objective), second.maximizing, second.warnings) == ("x1", True, [])


@pytest.mark.parametrize(("kind", "allowed"), [(1, []), (2, ["ac", "ab"])])
def test_special_ordered_sets_follow_their_weights(tmp_path, kind, allowed):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(list("abc"), bounds=(0, 1))
    m.set = pyo.SOSConstraint(var=m.x, sos=kind, weights={"a": 2, "b": 3, "c": 1})
    m.goal = pyo.Objective(expr=sum(m.x.values()))
    model = glmp.read(from_pyomo(m, tmp_path / "sos.nl"))
    for chosen in ("a", "b", "c", "ab", "ac", "bc", "abc"):
        point = [float(name[2] in chosen) for name in model.names]
        assert (not violations(model, point, 1e-9)) == (len(chosen) == 1 or chosen in allowed)


def test_a_row_that_complements_a_variable_is_zero_unless_that_is_at_a_bound():
    source = text(bounds=["0 1 3", "3"], more="C0\nv1\nr\n5 3 1").replace(" 2 0 1", " 2 1 1")
    model = parse(source, "nl")
    allowed = [(x, y) for x in (1, 2, 3) for y in (-1, 0, 1) if not violations(model, [x, y], 1e-9)]
    assert allowed == [(1, 0), (1, 1), (2, 0), (3, -1), (3, 0)]
