"""How the time to build a model grows, through arrays, keys and pandas.

Each way states one transport problem with prices: a variable for each pair of a plant and one of
100 shops, a row for each plant and each shop, and a product for each shop.
"""

import argparse
import gc
import sys
import time
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.arguments import at_least
from benchmarks.tables import markdown
from glmp_core import Model
from glmp_core.arrays import Floats

SHOPS = 100
SUPPLY, DEMAND, PRICE = 50.0, 400.0, 900.0
# Quadratic growth would take as many times as long for each variable as the model is larger.
MOST_SLOWDOWN = 2.5


def through_arrays(costs: Floats) -> Model:
    model = Model()
    flow = model.add_variables(costs.shape, lb=0, name="flow")
    sold = flow.sum(axis=0)
    model.add_constraint(flow.sum(axis=1) <= SUPPLY, name="supply")
    model.add_constraint(sold <= DEMAND, name="demand")
    model.maximize((PRICE - sold) @ sold - (costs * flow).sum())
    return model


def through_keys(costs: Floats) -> Model:
    plants, shops = map(range, costs.shape)
    cost = dict(zip(product(plants, shops), costs.ravel().tolist(), strict=True))
    model = Model()
    flow = model.add_variables(list(cost), lb=0, name="flow")
    sold = {shop: flow.sum("*", shop) for shop in shops}
    model.add_constraint({plant: flow.sum(plant, "*") <= SUPPLY for plant in plants}, name="supply")
    model.add_constraint({shop: sold[shop] <= DEMAND for shop in shops}, name="demand")
    revenue = sum((PRICE - sold[shop]) * sold[shop] for shop in shops)
    model.maximize(revenue - sum(cost[key] * flow[key] for key in flow))
    return model


def through_pandas(costs: Floats) -> Model:
    cost = pd.DataFrame(costs).rename_axis(index="plant", columns="shop").stack()
    model = Model()
    flow = model.add_variables(cost.index, lb=0, name="flow")
    sold = flow.groupby("shop").sum()
    model.add_constraint(flow.groupby("plant").sum() <= SUPPLY, name="supply")
    model.add_constraint(sold <= DEMAND, name="demand")
    model.maximize((PRICE - sold) @ sold - (cost[::-1] * flow).sum())  # aligned by label
    return model


WAYS = {"arrays": through_arrays, "keys": through_keys, "pandas": through_pandas}


def least_seconds(build: Callable[[Floats], Model], variables: int, repeats: int) -> float:
    costs = np.random.default_rng(0).uniform(1, 9, (variables // SHOPS, SHOPS))
    seconds = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        build(costs)
        seconds.append(time.process_time() - start)
    return min(seconds)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.building", description=__doc__)
    parser.add_argument("--variables", nargs=2, type=at_least(SHOPS), default=[10_000, 100_000])
    parser.add_argument("--repeats", type=at_least(1), default=3)
    options = parser.parse_args(argv)

    (small, large), rows, faults = options.variables, [], []
    for name, build in WAYS.items():
        before, after = (least_seconds(build, size, options.repeats) for size in (small, large))
        slowdown = (after / large) / (before / small)
        rows.append([name, f"{before:.3f}", f"{after:.3f}", f"{slowdown:.2f}"])
        if slowdown > MOST_SLOWDOWN:
            faults.append(f"FAILED: building through {name} grows faster than the model")
    sizes = [f"{size:,} variables (s)" for size in (small, large)]
    print(markdown(["through", *sizes, "time a variable, large / small"], rows), *faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
