"""The commands `check`, `convert` and `generate`."""

from pathlib import Path

import pytest

from glmp_conformance.families import FAMILIES, generate
from glmp_core import read


def test_check_accepts_our_own_solution(glmp):
    glmp("solve names.glmp -o best.sol")
    done = glmp("check names.glmp best.sol")
    assert done.code == 0
    assert done.rows == [["point", "feasible", "within", "1e-06"], ["objective", "2"]]


def test_check_names_the_worst_violation_first(glmp):
    Path("bad.sol").write_text("price 11\nunits 2.25\n")
    done = glmp("check shop.glmp bad.sol")
    assert done.code == 1
    assert done.rows[-3:] == [
        ["constraint", "demand", "4.25"],
        ["bound", "price", "1"],
        ["integrality", "units", "0.25"],
    ]


def test_check_takes_a_missing_value_as_zero(glmp):
    Path("scip.sol").write_text("solution status: optimal\nobjective value: 0\nprice 3 \t(obj:0)\n")
    report = glmp("check shop.glmp scip.sol --json").json
    assert (report["feasible"], report["objective"], report["missing"]) == (True, 0, ["units"])
    assert "taken as zero: units" in glmp("check shop.glmp scip.sol").out


def test_check_names_a_term_that_is_undefined(glmp):
    Path("ratio.glmp").write_text("minimize log(y) / x\n-1 <= x, y <= 2\n")
    Path("pole.sol").write_text("x 0\ny 1\n")
    done = glmp("check ratio.glmp pole.sol --json")
    assert (done.code, done.json["objective"]) == (1, None)
    assert done.json["violations"] == [
        {"kind": "domain", "name": "1 / x in the objective", "amount": None}
    ]
    assert ["objective", "undefined"] in glmp("check ratio.glmp pole.sol").rows


def test_check_honours_the_tolerance(glmp):
    Path("near.sol").write_text("price 6.0001\nunits 8\n")
    assert glmp("check shop.glmp near.sol").code == 1
    assert glmp("check shop.glmp near.sol --feasibility-tol 1e-3").code == 0


def test_check_stays_strict_json_when_the_point_overflows(glmp):
    Path("huge.sol").write_text("x 1e200\ny 1e200\n")
    report = glmp("check infeasible.glmp huge.sol --json").json
    assert (report["feasible"], report["objective"]) == (False, None)


def test_check_shortens_a_long_list(glmp, hard_model):
    Path("far.sol").write_text("".join(f"x{i} 2\n" for i in range(60)))
    found = glmp(f"check {hard_model} far.sol --json").json["violations"]
    assert len(found) >= 60
    assert f"... {len(found) - 10} more" in glmp(f"check {hard_model} far.sol").out


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_check_reads_the_names_of_a_converted_file(glmp, format):
    """Another solver reports the names that the file gave it, the added variables too."""
    Path("odd.glmp").write_text('minimize ("a b" + y) * ("a b" - y)\nst\n 0 <= "a b", y <= 2\n')
    glmp(f"convert odd.glmp odd.{format}")
    lines = Path(f"odd.{format}").read_text().splitlines()
    Path(f"bare.{format}").write_text("\n".join(x for x in lines if x[:1] not in ("\\", "*")))
    glmp(f"solve bare.{format} -o peer.sol")
    assert len(read(f"bare.{format}").names) > 2
    report = glmp("check odd.glmp peer.sol --json").json
    assert (report["feasible"], report["missing"]) == (True, [])
    assert report["objective"] == pytest.approx(-4, abs=1e-5)


@pytest.mark.parametrize("target", ["shop.lp", "shop.MPS", "shop.mps.gz", "copy.glmp"])
def test_convert_keeps_the_model(glmp, target):
    assert glmp("convert shop.glmp", target) == (0, "", "")
    Path("point.sol").write_text("price 11\nunits 2.25\n")
    assert read(target).summary() == read("shop.glmp").summary()
    assert glmp(f"check {target} point.sol --json") == glmp("check shop.glmp point.sol --json")


@pytest.mark.parametrize("family", FAMILIES)
def test_generate_writes_the_family_of_the_benchmarks(glmp, family):
    arguments = f"generate {family} -p 2 -m 3 -n 4 --seed 7"
    assert glmp(f"{arguments} -o made.glmp") == (0, "", "")
    assert glmp(arguments).out == Path("made.glmp").read_text()
    point, expected = [0.1, 0.7, 0.3, 0.9], generate(family, 2, 3, 4, 7).to_model()
    made = read("made.glmp")
    assert made.summary() == expected.summary()
    assert made.objective.terms.value(point) == pytest.approx(expected.objective.terms.value(point))
