import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from glmp_core import ModelError, Vector
from glmp_core.modeling.evaluation import map_entries
from glmp_core.modeling.functions import log, maximum
from modeling.values import Sample

COST = {("a", "x"): 2, ("b", "y"): 5, ("a", "y"): 3}
FRUIT = pd.Index(["pear", "apple", "fig"], name="fruit")
SHUFFLED = pd.Series({"fig": 4.0, "pear": 0.5, "apple": 2.0})
KIND = pd.Series({"fig": "soft", "apple": "hard", "pear": "soft"})
TABLE = pd.DataFrame([[1.0, 2, 3], [4, 0, 6]], ["iron", "salt"], ["apple", "fig", "pear"])


@pytest.fixture
def m():
    return Sample()


def assert_same(found, expected):
    assert type(found) is type(expected)
    if isinstance(expected, float):
        assert found == pytest.approx(expected)
        return
    assert [set(axis) for axis in found.axes] == [set(axis) for axis in expected.axes]
    assert found.reindex_like(expected).to_numpy() == pytest.approx(expected.to_numpy())


def test_keyed_variables_read_as_a_dict(m):
    flow = m.add_variables(COST, ub=dict(reversed(COST.items())), name="flow")
    assert (flow["b", "y"].name, flow["b", "y"].ub) == ("flow[b,y]", 5)
    assert list(flow) == list(dict(flow)) == list(COST)
    assert ("b", "x") not in flow
    assert m.value(COST * flow) == {("a", "x"): 2, ("b", "y"): 10, ("a", "y"): 9}
    assert m.value(flow @ COST) == m.value(sum(COST[key] * v for key, v in flow.items())) == 21


def test_keys_are_summed_by_pattern(m):
    flow = m.add_variables(list(COST))
    patterns = [("a", "*"), ("*", "y"), ("b",), ("c", "*"), ()]
    assert [m.value(flow.sum(*pattern)) for pattern in patterns] == [4, 5, 2, 0, 6]
    assert m.value(flow.select("*", "y")) == {("b", "y"): 2, ("a", "y"): 3}


@pytest.mark.parametrize(
    ("given", "keys"),
    [
        (("a", "b"), ["a", "b"]),
        ([3, 4], [3, 4]),
        ({"b", "a"}, ["a", "b"]),
        (((1, 2), (2, 3)), [(1, 2), (2, 3)]),
        ((["a", "b"], 2), [("a", 0), ("a", 1), ("b", 0), ("b", 1)]),
        (zip("ab", "cd", strict=True), [("a", "c"), ("b", "d")]),
        ([], []),
    ],
)
def test_anything_but_a_shape_gives_keys(m, given, keys):
    assert list(m.value(m.add_variables(given))) == keys


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: SHUFFLED * x + x / SHUFFLED - (SHUFFLED - x) + SHUFFLED**x + SHUFFLED / x,
        lambda x: SHUFFLED * x["fig"] + x.loc["pear"] * SHUFFLED + x.iloc[1],
        lambda x: SHUFFLED @ x + x @ SHUFFLED + SHUFFLED.dot(x) + x.mean() + sum(x),
        lambda x: TABLE @ x + x @ TABLE.T,
        lambda x: TABLE * x - x,
        lambda x: (x * TABLE).sum(axis=1) + (TABLE * x).T.sum(axis="index"),
        lambda x: (TABLE * x).mul(TABLE["fig"][::-1], axis=0).loc[["salt"], ["fig", "pear"]],
        lambda x: (TABLE * x)["fig"] + (TABLE * x).loc["iron", "pear"],
        lambda x: (TABLE * x).stack().unstack(0),
        lambda x: x.loc[SHUFFLED > 1] + x[["fig", "apple"]] + x[1:],
        lambda x: log(x) + np.sqrt(x) + x.cumsum() + np.array([1, 2, 3]) * x,
        lambda x: np.maximum(SHUFFLED, x) + np.multiply(SHUFFLED, x),
        lambda x: x.groupby(KIND).sum() + x.groupby(KIND).mean(),
        lambda x: KIND.to_frame().assign(x=x)["x"] * x,
    ],
)
def test_arithmetic_agrees_with_pandas(m, formula):
    x = m.add_variables(FRUIT)
    expected = formula(pd.Series([1.0, 2, 3], FRUIT))
    assert_same(m.value(formula(x)), float(expected) if np.isscalar(expected) else expected)


def test_bounds_and_rows_follow_labels(m):
    x = m.add_variables(FRUIT, ub=SHUFFLED, name="x")
    assert [(v.name, v.ub) for v in x] == [("x[pear]", 0.5), ("x[apple]", 2), ("x[fig]", 4)]
    rows = m.add_constraint(TABLE @ x >= pd.Series({"salt": 7, "iron": 9}), name="need")
    assert (rows["salt"].name, rows["salt"].lower) == ("need[salt]", 7)
    assert_same(map_entries(lambda row: row.lower, rows), pd.Series({"iron": 9.0, "salt": 7.0}))
    assert m.add_constraint(x >= SHUFFLED)["fig"].lower == 4
    assert m.add_constraint({k: v <= 1 for k, v in x.items()}, "one")["fig"].name == "one[fig]"
    bounds = x.ub
    with pytest.raises(ValueError, match="read-only"):
        bounds["fig"] = 1


def test_a_table_of_variables(m):
    x = m.add_variables((TABLE.index, FRUIT), ub=TABLE, name="x")
    assert (x["salt", "pear"].name, x.loc["salt", "pear"].ub) == ("x[salt,pear]", 6)
    assert m.value(x).loc["salt"].to_dict() == {"pear": 4, "apple": 5, "fig": 6}
    assert m.add_constraint(x <= TABLE)["iron", "fig"].upper == 2


def test_a_named_level_is_repeated_along_the_others(m):
    x = m.add_variables(pd.MultiIndex.from_product([[1, 2], FRUIT], names=["week", "fruit"]))
    weighted = SHUFFLED.rename_axis("fruit") * x
    assert m.value(weighted.groupby(level="week").sum()).to_dict() == {1: 16.5, 2: 36}
    assert m.value(x.loc[2]).to_dict() == {"pear": 4, "apple": 5, "fig": 6}


def test_a_table_with_a_column_of_expressions_keeps_its_data(m):
    x = m.add_variables(FRUIT)
    table = KIND.to_frame("kind").assign(x=x)
    assert m.value(table).loc["fig"].tolist() == ["soft", 3]
    assert m.value(maximum(Vector.of(table["x"]), SHUFFLED))["fig"] == 4


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda m, x: x * SHUFFLED.drop("fig"), "labels differ: only one side has 'fig'"),
        (lambda m, x: SHUFFLED.rename({"fig": "kiwi"}) + x, "'fig', and only the other has 'kiwi'"),
        (lambda m, x: TABLE.T @ x, "labels differ"),
        (lambda m, x: x <= SHUFFLED.reset_index(drop=True), "labels differ"),
        (lambda m, x: x * {"fig": 1}, "labels differ"),
        (lambda m, x: x.groupby(KIND.drop("fig")), "no group for 'fig'"),
        (lambda m, x: x * SHUFFLED.replace(4.0, math.nan), r"NaN \(at \[fig\]\)"),
        (lambda m, x: x * KIND, r"at \[pear\]"),
        (lambda m, x: m.add_variables(FRUIT, lb=SHUFFLED[:2]), r"'apple' \(in lb\)"),
        (lambda m, x: m.add_variables(["a", "b", "a"]), "repeat: 'a'"),
        (lambda m, x: m.add_variables([1, "1"], name="v"), "already has a variable"),
        (lambda m, x: m.add_variables([[1, 2]]), "hashable"),
        (lambda m, x: m.add_variables(["a"], ["b"]), "every pair"),
        (lambda m, x: m.add_variables(TABLE), r"\.index"),
    ],
)
def test_labels_that_do_not_pair_up_are_refused(m, build, cause):
    x = m.add_variables(FRUIT)
    with pytest.raises(ModelError, match=cause):
        build(m, x)
    assert len(m.variables) == 3


def test_pandas_multiplies_its_own_objects_as_before(m):
    m.add_variables(FRUIT)
    assert (TABLE @ SHUFFLED).to_dict() == {"iron": 11.5, "salt": 11}


def test_pandas_is_not_imported_for_those_who_do_not_use_it():
    script = (
        "import sys, glmp; m = glmp.Model(); x = m.add_variables(['a', 'b']);"
        "m.add_constraint(x * {'b': 1, 'a': 2} <= 1); assert 'pandas' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
