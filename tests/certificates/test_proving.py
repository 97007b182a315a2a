"""The prover reaches the solver's claim on models of every kind."""

import pytest

from certificates.files import proved
from glmp_conformance import families
from glmp_core.formats import parse


def assert_proves_its_result(model, path):
    result, found = proved(model, path)
    assert found.status == result.status
    if result.objective is not None:
        assert float(found.objective) == pytest.approx(result.objective, rel=1e-9, abs=1e-12)
        assert found.gap <= 1e-6 and found.violation <= 1e-6
    return found


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("family", families.FAMILIES)
def test_low_rank_families(family, seed, path):
    assert_proves_its_result(families.generate(family, 2, 5, 10, seed).to_model(), path)


@pytest.mark.parametrize(
    "rows",
    [
        "a: x + y >= 3\nb: x + y <= 2",
        "a: x*y >= 4.1\nb: x + y <= 4\n0 <= x, y <= 4",
        "a: x^2 + y^2 <= 1\nb: x + y >= 1.5",
        "a: x^2 + y^2 == 7\n-3 <= x, y <= 3\ninteger x, y",
        "a: 2*x + 2*y == 1\n-9 <= x, y <= 9\ninteger x, y",
        "a: x*y == 1\nb: x*y*x <= -1\n0 <= x <= 5\n-5 <= y <= 5",
        "0.2 <= x <= 0.8\ninteger x\n0 <= y <= 1",
    ],
)
def test_infeasible_models(rows, path):
    found = assert_proves_its_result(parse(f"minimize x*y\n{rows}"), path)
    assert (found.status, found.bound, found.objective) == ("infeasible", None, None)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("minimize 7\nrow: x*y >= 1\n0 <= x, y <= 2", 7),
        ("maximize x + y\na: x + 2*y <= 4\nb: 3*x + y <= 7", 3),
        ("minimize (x - 1)^2 + (x + y - 0.3)^2", 0),
        ("minimize x^2 + x*y + y^2 - 3*x", -3),
        ("minimize x + y\nrow: x*y >= 4\nx, y >= 0", 4),
        ("minimize x^4 - 8*x^2\n-5 <= x <= 5", -16),
        ("maximize x*y*z\nrow: x + y + z <= 10\nx, y, z >= 0\ninteger x, y, z", 36),
        ("maximize 1e9*x*y\nrow: x + y <= 0.002\nx, y >= 0", 1000),
    ],
)
def test_free_variables_constants_high_degrees_and_odd_scales(text, optimum, path):
    found = assert_proves_its_result(parse(text), path)
    assert float(found.bound) == pytest.approx(optimum, rel=3e-6, abs=3e-6)
