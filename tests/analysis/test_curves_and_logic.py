"""Explanations, rankings and duals where the model has curves or logic constraints."""

import copy
import itertools
import math
import random
import warnings
from dataclasses import replace

import numpy as np
import pytest

import glmp
from glmp_core.formats import parse
from planted.curves import curves
from planted.typed import Row

SEEDS = range(10)
STEP = 1e-3


def tame(seed, rows=0):
    """A random model without a pole, and with at least so many rows."""
    rng = random.Random(seed)
    while (typed := curves(rng)).has_poles or len(typed.rows) < rows:
        pass
    return typed


def in_whole_numbers(typed):
    columns = [column._replace(integer=True) for column in typed.columns]
    return replace(typed, columns=columns, rows=[r for r in typed.rows if r.relation != "=="])


def whole_points(typed):
    ranges = (range(column.lower, column.upper + 1) for column in typed.columns)
    return [dict(zip("abc", x, strict=False)) for x in itertools.product(*ranges)]


def meets(typed, rows, point):
    return all(typed.miss(row, point) <= 1e-9 for row in rows)


def moved(row, shift):
    return row._replace(right=repr(float(row.right) + shift))


@pytest.mark.parametrize("seed", SEEDS)
def test_best_assignments_agree_with_enumeration(seed):
    typed = in_whole_numbers(tame(seed))
    points = [x for x in whole_points(typed) if meets(typed, typed.rows, x)]
    values = [value for x in points if not math.isnan(value := typed.value(typed.objective, x))]
    result = typed.in_python().solve(solutions=6)
    assert result.status == ("optimal" if values else "infeasible")
    best = sorted(values, reverse=typed.maximizing)[:6]
    assert [each.objective for each in result.solutions] == pytest.approx(best, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_conflict_is_infeasible_and_needs_each_member(seed):
    typed = in_whole_numbers(tame(seed, rows=1))
    points = [x for x in whole_points(typed) if meets(typed, typed.rows, x)]
    least = np.nanmin([1e3, *(typed.value(typed.objective, x) for x in points)])
    rows = [*typed.rows, Row(typed.objective, "<=", f"{least - 0.01:.4f}")]
    found = glmp.explain(replace(typed, rows=rows, objective="0").in_python())
    assert found.status == "infeasible"

    def holds(member, x):
        if isinstance(member, str):
            return meets(typed, [rows[int(member[1:])]], x)
        return (x[member.variable] - member.value) * (1 if member.side == "lower" else -1) >= 0

    members = [*found.constraints, *found.bounds]
    wider = [c._replace(lower=c.lower - 3, upper=c.upper + 3) for c in typed.columns]
    points = whole_points(replace(typed, columns=wider))
    assert not any(all(holds(member, x) for member in members) for x in points)
    for dropped in members if found.is_minimal else ():
        rest = [member for member in members if member != dropped]
        near = (x for x in points if all(holds(member, x) for member in rest))
        x = next(near, None) or point_without(found, dropped)
        assert all(holds(member, x) for member in rest)


def point_without(found, member):
    model = copy.deepcopy(found.model)
    if isinstance(member, str):
        model.remove(member)
    else:
        setattr(model.variable(member.variable), {"lower": "lb", "upper": "ub"}[member.side], None)
    for variable in model.variables:
        variable.lb, variable.ub = max(variable.lb, -1000), min(variable.ub, 1000)
    return model.solve(node_limit=500).values


@pytest.mark.parametrize("seed", SEEDS)
def test_duals_are_the_slopes_of_the_optimum(seed):
    typed = tame(seed, rows=1)
    result = typed.in_python().solve()
    near = []
    for column, x in zip(typed.columns, result.values.values(), strict=True):
        reach = 0 if column.integer else 0.05
        lower, upper = max(column.lower, x - reach), min(column.upper, x + reach)
        near.append(column._replace(lower=lower, upper=upper))
    for index, row in enumerate(typed.rows):
        values = []
        for shift in (-STEP, 0.0, STEP):
            rows = [moved(row, shift) if each is row else each for each in typed.rows]
            model = replace(typed, columns=near, rows=rows).in_python()
            value = model.solve(gap_rel=0, gap_abs=1e-8, node_limit=500).objective
            values.append((-math.inf if typed.maximizing else math.inf) if value is None else value)
        low, high = sorted(np.diff(values) / STEP)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dual = result.dual(f"c{index}")
        assert low - 0.01 * (1 + abs(dual)) <= dual <= high + 0.01 * (1 + abs(dual))


@pytest.mark.parametrize(
    ("text", "dual"),
    [
        ("maximize log(x) + 2 log(y)\nr: x + y <= 3", 1),
        ("minimize (x + 1) / (y + 1)\nr: x + 2 y = 4\n1 <= x, y <= 5", -0.16),
        ("minimize abs(x - 1) + abs(y - 2)\nr: x + y <= 1", -1),
        ("minimize max(x, y)\nr: x + y >= 4", 0.5),
        ("maximize x * y * z\nr: x + y + z <= 3\nx, y, z >= 0", 1),
    ],
)
def test_known_duals(text, dual):
    assert parse(text).solve().dual("r") == pytest.approx(dual, rel=1e-4)


def test_root_held_at_zero_has_no_dual():
    with pytest.raises(glmp.ModelError, match="slope is infinite"):
        parse("maximize sqrt(x)\nr: x <= 0").solve().dual("r")


def test_domain_of_the_objective_can_be_a_member():
    found = glmp.explain(parse("minimize log(x)\nx <= -1"))
    assert (found.lines, found.is_minimal) == (["x <= -1", "# and log(x) must be defined"], True)


SHIFT = """
Maximize
 profit: - COST shift + [ 2 price * units ] / 2
Subject To
 demand: units + 2 price <= 24
 cap: shift = 0 -> units <= 4
Bounds
 price <= 12
Binaries
 shift
End
"""


@pytest.mark.parametrize(
    ("cost", "best", "duals"), [(12, [60, 40], [6, 0]), (50, [40, 22], [2, 8])]
)
def test_indicator_has_the_dual_of_its_row_while_it_is_on(cost, best, duals):
    result = parse(SHIFT.replace("COST", str(cost)), "lp").solve(solutions=3)
    assert [each.objective for each in result.solutions] == pytest.approx(best)
    assert result.dual(["demand", "cap"]) == pytest.approx(duals, abs=1e-5)


@pytest.mark.parametrize(
    ("rows", "sections", "comment"),
    [
        ("cap: on = 0 -> x <= 6\n x >= 7\n on <= 0", "Binaries\n on", "# cap: on = 0 -> x <= 6"),
        (
            "x = 1\n z = 1",
            "SOS\n s: S2:: x:1 y:2 z:3",
            "# s: SOS2 of x, y, z",
        ),
        (
            "x >= 1\n x <= 2",
            "Bounds\n 3 <= x <= 9\nSemi-continuous\n x",
            "# x_semicontinuous: x = 0 or 3 <= x <= 9",
        ),
    ],
)
def test_logic_constraint_is_shown_as_it_was_written(rows, sections, comment):
    found = glmp.explain(parse(f"Minimize\n x\nSubject To\n {rows}\n{sections}\nEnd\n", "lp"))
    assert (found.lines[0], found.is_minimal) == (comment, True)
    assert parse("\n".join(found.lines)).solve().status == "infeasible"
