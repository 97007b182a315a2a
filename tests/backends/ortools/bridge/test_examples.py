"""The scripts in examples/, each against an answer found without glmp."""

import runpy
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

from backends.ortools.bridge.apis import require_mathopts

EXAMPLES = Path(__file__).parents[4] / "examples"


def run(name, capsys):
    return runpy.run_path(str(EXAMPLES / name)), capsys.readouterr().out.splitlines()


def test_pricing_matches_trying_every_volume(capsys):
    script, lines = run("pricing.py", capsys)
    costs, hours, buyers, lost = zip(*script["BICYCLES"].values(), strict=True)

    def profit(volumes):
        rows = zip(volumes, costs, buyers, lost, strict=True)
        return sum(n * ((most - n) / slope - cost) for n, cost, most, slope in rows)

    plans = product(*(range(script["HOURS"] // each + 1) for each in hours))
    fits = (v for v in plans if sum(map(int.__mul__, v, hours)) <= script["HOURS"])
    best = max(fits, key=profit)
    assert script["result"].objective == pytest.approx(profit(best), rel=1e-6)
    assert lines[0] == f"optimal: profit {profit(best):.0f}"
    assert tuple(int(line.split()[1]) for line in lines[1:]) == best


def test_pooling_finds_the_known_global_optimum(capsys):
    require_mathopts("add_quadratic_constraint")
    _, lines = run("pooling.py", capsys)
    assert lines == [
        "OPTIMAL: profit 400",
        *("buy 0 of A", "buy 100 of B", "buy 100 of C"),
        *("sell 0 of regular", "sell 200 of premium"),
    ]


def test_irrigation_matches_the_linear_model_in_areas_and_water(capsys):
    script, lines = run("irrigation.py", capsys)
    dry, gain, least, most, rotation = map(np.array, zip(*script["CROPS"].values(), strict=True))
    unit, ones, zeros = np.eye(len(dry)), np.ones(len(dry)), np.zeros(len(dry))
    rows = np.block([[ones, zeros], [zeros, ones], [least * unit, -unit], [-most * unit, unit]])
    bounds = [(0, hectares) for hectares in rotation] + [(0, None)] * len(dry)
    for allowance, line in zip(script["ALLOWANCES"], lines, strict=True):
        sides = [script["HECTARES"], allowance, *zeros, *zeros]
        margin = -linprog([*-dry, *-gain], rows, sides, bounds=bounds).fun
        assert line.startswith(f"{allowance} ML: optimal, margin {margin:.0f},")
