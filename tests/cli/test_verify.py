"""`glmp solve --certificate` and `glmp verify`."""

from fractions import Fraction
from pathlib import Path

import pytest

BOX = "maximize x*y\ncap: x + y <= {}\n0 <= x, y <= 3\n"


@pytest.fixture
def proof(glmp):
    Path("box.glmp").write_text(BOX.format(4))
    assert glmp("solve box.glmp --certificate box.proof").code == 0
    return Path("box.proof")


def test_it_prints_what_has_been_proved(glmp, proof):
    done = glmp("verify box.glmp box.proof")
    assert done.code == 0 and done.rows[0][:2] == ["verified", "optimal"]
    assert "every feasible point has an objective below 4.00000" in done.out
    assert [row[0] for row in done.rows[2:]] == ["objective", "gap", "violation", "effort"]


def test_json_holds_the_exact_numbers(glmp, proof):
    found = glmp("verify box.glmp box.proof --json").json
    assert (found["verified"], found["status"]) == (True, "optimal")
    assert 4 < Fraction(found["exact"]["bound"]) == Fraction(found["bound"]) < 4.00001


def test_an_infeasible_model(glmp):
    Path("none.glmp").write_text(BOX.format(4) + "floor: x*y >= 5\n")
    glmp("solve none.glmp --certificate none.proof")
    done = glmp("verify none.glmp none.proof")
    assert done.code == 0 and "no point meets the constraints" in done.out


def test_another_model_exits_with_1_and_the_step(glmp, proof):
    Path("wider.glmp").write_text(BOX.format(5))
    done, found = (glmp("verify wider.glmp box.proof", *flags) for flags in ([], ["--json"]))
    assert done.code == found.code == 1 and found.json["verified"] is False
    assert done.rows[0][:3] == ["rejected", "step", f"{found.json['step']}:"]
    assert found.json["step"] > 1 and found.json["reason"] in done.out


def test_a_damaged_file_exits_with_1_and_a_missing_one_is_bad_input(glmp, proof):
    proof.write_bytes(proof.read_bytes()[:-9])
    done = glmp("verify box.glmp box.proof")
    assert done.code == 1 and "damaged or cut short" in done.out
    assert "cannot read the file" in glmp("verify box.glmp other.proof").refusal


def test_no_certificate_leaves_the_answer_and_warns(glmp):
    plain, done = (glmp("solve unbounded.glmp", *f) for f in ([], ["--certificate", "no.proof"]))
    assert done.code == plain.code and not Path("no.proof").exists()
    assert "no certificate was written" in done.out + done.err
