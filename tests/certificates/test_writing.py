"""What a solve writes, and what it says when it cannot."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest

import glmp
from certificates.files import proved, read_lines
from glmp_conformance import families
from glmp_core.certificates import write_certificate
from glmp_core.certificates.prover.recorder import Recorder
from glmp_core.formats import parse
from glmp_core.runtime.options import Options

BOX = "maximize x*y\ncap: x + y <= 4\n0 <= x, y <= 3"


def warning_for(result, path, **options):
    (warning,) = write_certificate(result, path, Options.resolve(None, **options))
    return warning


def test_an_optimum_comes_with_its_exact_objective_and_violation(path):
    model = parse("minimize x*y\nthird: 3*x == 1\n0 <= x <= 1\n1 <= y <= 2")
    result, found = proved(model, path)
    point = list(result.values.values())
    assert found.objective == model.objective.terms.exact_value(point)
    assert 0 < found.violation == abs(model.constraints[0].terms.exact_value(point) - 1) < 1e-15
    assert found.bound < 1 / 3 and 0 < found.gap <= 1e-6


def test_the_same_solve_writes_the_same_bytes(path):
    model = families.generate("sum", 2, 3, 6).to_model()
    proved(model, path)
    first = path.read_bytes()
    proved(model, path)
    assert path.read_bytes() == first


def test_a_certificate_holds_for_the_model_read_back_from_its_file(path):
    model = families.generate("constrained", 2, 3, 6).to_model()
    found = proved(model, path)[1]
    glmp.write(model, path.with_suffix(".glmp"))
    assert glmp.verify(glmp.read(path.with_suffix(".glmp")), path) == found


def test_products_stay_factored(path):
    """No step is longer than a few times the model's longest function."""
    proved(families.generate("sum", 1, 2, 300).to_model(), path)
    assert max(str(step).count("[") for step in read_lines(path)[1:]) < 3 * 300


@pytest.mark.parametrize("limit", [1, 5])
def test_the_bound_at_a_node_limit(limit, path):
    model = families.generate("sum", 4, 5, 12).to_model()
    result, found = proved(model, path, node_limit=limit)
    assert (result.status, found.status) == ("node_limit", "bound")
    assert result.bound * (1 + 1e-6) <= found.bound < result.bound
    assert float(found.objective) == pytest.approx(result.objective)


def test_a_bound_that_takes_too_long_gives_way_to_a_weaker_one(path):
    model = families.generate("sum", 12, 3, 25).to_model()
    result = glmp.solve(model, node_limit=1)
    hopeless = replace(result, status=glmp.Status.TIME_LIMIT, bound=result.objective + 1)
    assert "weaker than the solver's" in warning_for(hopeless, path, time_limit=3)
    assert glmp.verify(model, path).bound < result.objective


def test_a_false_optimum_gets_no_certificate(path):
    result = glmp.solve(parse(BOX))
    lie = replace(result, objective=3.0, bound=3.0, values={"x": 1.0, "y": 3.0})
    assert warning_for(lie, path).startswith("no certificate was written")
    assert not path.exists()


def test_a_false_infeasibility_gets_no_certificate(path):
    lie = replace(glmp.solve(parse(BOX)), status=glmp.Status.INFEASIBLE, objective=None, values={})
    assert warning_for(lie, path).startswith("no certificate was written")
    assert not path.exists()


def test_a_point_that_is_not_feasible_proves_only_the_bound(path):
    result = glmp.solve(parse(BOX))
    lie = replace(result, values={"x": 2.0, "y": 2.25})
    assert "the point misses a constraint by 0.25" in warning_for(lie, path)
    assert glmp.verify(result.model, path).status == "bound"


def test_without_a_proof_the_answer_stands_and_a_warning_says_why(path):
    result = glmp.solve(parse("minimize -x*y\nx, y >= 0"), certificate=path)
    assert result.status == "unbounded" and os.listdir(path.parent) == []
    assert list(result.warnings) == [
        "no certificate was written: an unbounded model has no bound to prove"
    ]


def test_a_range_that_stays_open_is_named(path):
    """The claim is true, but nothing bounds x and y."""
    result = glmp.solve(parse("minimize x*x*y*y - 2*x*y + 1"), node_limit=1)
    claim = replace(result, status=glmp.Status.OPTIMAL, objective=0.0, bound=0.0)
    warning = warning_for(replace(claim, values={"x": 1.0, "y": 1.0}), path)
    assert warning.endswith(("range of x stays open", "range of y stays open"))


def test_a_tiny_objective_keeps_its_digits(path):
    model = parse("minimize x*y*z\nrow: x + y + z >= 0.001\n0.0001 <= x, y, z <= 0.001")
    assert float(proved(model, path)[1].bound) == pytest.approx(8e-12, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("error", "reason"),
    [(KeyboardInterrupt, "was interrupted"), (MemoryError, "ran out of memory")],
)
def test_a_search_that_is_cut_short_leaves_the_old_file(error, reason, path, monkeypatch):
    def fail(*_):
        raise error

    path.write_bytes(b"old")
    monkeypatch.setattr(Recorder, "close", fail)
    result = glmp.solve(parse(BOX), certificate=path)
    assert result.status == "optimal"
    assert reason in result.warnings[0] and "is an earlier one" in result.warnings[0]
    assert path.read_bytes() == b"old" and os.listdir(path.parent) == [path.name]


def test_a_write_that_fails_leaves_the_old_file(path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    result = glmp.solve(parse(BOX), certificate=path)
    assert result.status == "optimal" and "no space left on device" in result.warnings[0]
    assert path.read_bytes() == b"old" and os.listdir(path.parent) == [path.name]


def test_a_solve_without_a_certificate_loads_none_of_this():
    script = (
        "import sys, glmp; from glmp_core.formats import parse;"
        f"glmp.solve(parse({BOX!r})); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "glmp_core.certificates" in loaded
    assert [name for name in loaded if name == "flint" or "certificates.prover" in name] == []
