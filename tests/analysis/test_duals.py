import math
import pickle
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import glmp
from glmp_core.analysis.statement import variables_in
from glmp_core.formats import parse
from random_models import random_model

STEP = 1e-4


def rates(case, point, index):
    """The optimum's change per unit as a row's sides fall and rise, near the point."""
    reach = np.where(case.integer, 0.0, 0.05)
    lower, upper = np.maximum(case.lower, point - reach), np.minimum(case.upper, point + reach)
    values = []
    for shift in (-STEP, 0.0, STEP):
        rows = list(case.rows)
        rows[index] = rows[index][0] + shift, rows[index][1], rows[index][2] + shift
        model = replace(case, lower=lower, upper=upper, rows=rows).to_model()
        result = glmp.solve(model, gap_rel=0, gap_abs=1e-8, feasibility_tol=1e-9, node_limit=500)
        worst = -math.inf if case.maximizing else math.inf
        values.append(worst if result.objective is None else result.objective)
    return sorted(np.diff(values) / STEP)


# The last four have LPs that a backend calls infeasible once their fixed columns are rescaled.
@pytest.mark.parametrize("seed", [*range(0, 36, 2), 257, 416, 479, 504])
def test_duals_are_the_slopes_of_the_optimum(seed):
    case = random_model(seed, boxed=True)
    case = case.admitting(case.sample(np.random.default_rng(seed), 2))
    model = case.to_model()
    result = glmp.solve(model)
    point = np.array(list(result.values.values()))
    for index, row in enumerate(model.constraints):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            dual = result.dual(row)
        low, high = rates(case, point, index)
        allowed = 0.01 * (1 + abs(dual))
        assert low - allowed <= dual <= high + allowed
        if all(case.integer[i] or case.lower[i] == case.upper[i] for i in variables_in(row.terms)):
            assert dual == 0
        else:
            assert caught or high - low <= 2 * allowed


def solved(text, **options):
    return glmp.solve(parse(text), **options)


@pytest.mark.parametrize("backend", ["glop", "simplex", "pdlp"])
@pytest.mark.parametrize(
    ("text", "dual"),
    [
        ("maximize x*y\nr: x + y <= 10\nx, y >= 0", 5),
        ("minimize -x*y\nr: -x - y >= -10\nx, y >= 0", 5),
        ("minimize x + y\nr: x*y >= 4\n0 <= x, y <= 9", 0.5),
        ("minimize x^2 + y^2\nr: x + y = -2", -2),
        ("maximize n*p\nr: n + 2 p <= 7.5\nn, p >= 0\ninteger n", 2),
        ("minimize (x - 1)^2\nr: x + y <= 5\n0 <= x, y <= 2", 0),
        ("maximize 1e-9 x*y\nr: 1e6 x + 1e6 y <= 1e7\nx, y >= 0", 5e-15),
    ],
)
def test_known_duals(text, dual, backend):
    assert solved(text, backend=backend).dual("r") == pytest.approx(dual, rel=1e-3, abs=0)


def test_dual_that_is_not_unique_is_flagged():
    result = solved("maximize x + y\nr: x + y <= 2\n0 <= x, y <= 1")
    with pytest.warns(UserWarning, match="not unique for r"):
        assert 0 <= result.dual("r") <= 1


@pytest.mark.parametrize(
    "text",
    [
        "minimize x\nr: x^2 <= 0\n-1 <= x <= 1",
        "minimize y\nr: (x - 1)^2 + y^2 <= 1\ns: (x + 1)^2 + y^2 <= 1",
    ],
)
def test_no_dual_is_invented_where_none_exists(text):
    with pytest.raises(glmp.ModelError, match="no duals exist"):
        solved(text).dual("r")


def test_duals_need_a_proved_optimum_and_slacks_a_point():
    text = "maximize x*y + y*z\nr: x + y + z <= 10\n0 <= x, y, z <= 9"
    stopped = solved(text, node_limit=0, start={"x": 1, "y": 1, "z": 1})
    assert stopped.slack("r") == pytest.approx(10 - sum(stopped.values.values()), abs=1e-9)
    with pytest.raises(glmp.ModelError, match="the status is node_limit"):
        stopped.dual("r")
    with pytest.raises(glmp.ModelError, match="no point"):
        solved(text + "\nx >= 11").slack("r")


def shelves():
    model, room = glmp.Model(), pd.Series({"tea": 2.0, "jam": 9.0})
    stock = model.add_variables(room.index, 0, 5, name="stock")
    rows = model.add_constraint(stock <= room, name="shelf")
    model.maximize(stock["tea"] * stock["jam"])
    return model, stock, rows


def test_values_come_in_the_shape_that_was_given():
    model, stock, rows = shelves()
    result = model.solve()
    assert result.value(stock).to_dict() == pytest.approx({"tea": 2, "jam": 5})
    assert result.value({"both": stock.sum()}) == pytest.approx({"both": 7})
    assert result.dual(rows).to_dict() == pytest.approx({"tea": 5, "jam": 0})
    assert result.slack("shelf").to_dict() == pytest.approx({"tea": 0, "jam": 4})
    assert result.dual(["shelf[tea]", rows["jam"]]) == pytest.approx([5, 0])


def test_result_outlives_edits_and_pickling():
    model, stock, rows = shelves()
    result = model.solve()
    rows["tea"].upper = 4
    model.remove(rows["jam"])
    late = model.add_constraint(stock.sum() <= 1, name="late")
    for each in (result, pickle.loads(pickle.dumps(result))):
        assert (each.dual("shelf[tea]"), each.slack("shelf[jam]")) == pytest.approx((5, 4))
    with pytest.raises(glmp.ModelError, match="late was not part of this solve"):
        result.dual(late)
    with pytest.raises(glmp.ModelError, match="did you mean 'shelf'"):
        result.dual("shelve")
