"""The default absolute gap follows a tiny objective's scale, and says when it hides digits."""

import pytest

import glmp


def two_valleys(scale, constant=0.0):
    m = glmp.Model()
    x, y = m.add_variables(2, lb=-2, ub=3)
    m.add_constraint(x + y <= 1.5)
    m.minimize(scale * ((x * x - 1) * (x * x - 1) + 0.1 * x - x * y + y * y + constant))
    return m


@pytest.mark.parametrize("scale", [1e-4, 1e-9, 1e-30])
def test_scaling_the_objective_does_not_change_the_point(scale):
    plain, tiny = two_valleys(1).solve(), two_valleys(scale).solve()
    assert (tiny.status, tiny.warnings) == ("optimal", [])
    assert tiny.values == pytest.approx(plain.values, abs=1e-5)
    assert tiny.objective == pytest.approx(scale * plain.objective, rel=1e-9, abs=0)
    assert 0 <= tiny.objective - tiny.bound <= 1e-5 * abs(tiny.objective)


def test_an_explicit_absolute_gap_keeps_its_meaning():
    result = two_valleys(1e-9).solve(gap_abs=1e-6)
    assert (result.status, result.nodes, result.warnings) == ("optimal", 1, [])
    assert 1e-10 < result.objective - result.bound <= 1e-6


def test_an_optimum_that_the_absolute_gap_hides_gets_a_warning():
    result = two_valleys(1, 2e-8 - two_valleys(1).solve().objective).solve()
    assert result.status == "optimal"
    (warning,) = result.warnings
    assert "absolute gap" in warning and "set gap_abs to 2e-14" in warning


def test_an_optimum_of_zero_gets_no_warning():
    m = glmp.Model()
    x, y = m.add_variables(2, lb=-1, ub=2)
    m.minimize((x * y - 0.3) ** 2 + (x - 0.7) ** 2)
    assert m.solve().warnings == []
