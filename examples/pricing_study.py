"""A tea shop sets prices and orders, from a CSV table to a DataFrame of results.

Each euro on the price loses some buyers, and profit is margin times packs. The shelves are short,
so the study also asks what one more centimetre of each would earn. It needs pandas.
"""

from pathlib import Path

import pandas as pd

import glmp

teas = pd.read_csv(Path(__file__).with_name("teas.csv"), index_col="tea")
centimetres = pd.Series({"black": 2400, "green": 1800, "herbal": 1600})

model = glmp.Model()
price = model.add_variables(teas.index, lb=teas.cost, name="price")
packs = model.add_variables(teas.index, lb=0, name="packs")
model.add_constraint(packs + teas.lost_per_euro * price <= teas.buyers, name="demand")
used = (teas.width * packs).groupby(teas.shelf).sum()
shelves = model.add_constraint(used <= centimetres, name="shelf")
profit = (price - teas.cost) * packs
model.maximize(profit.sum())

result = model.solve(time_limit=60)

plan = pd.DataFrame(result.value({"price": price, "packs": packs, "profit": profit}))
space = pd.DataFrame({"free": result.slack(shelves), "euros_per_cm": result.dual(shelves)})
print(f"{result.status}: profit {result.objective:.2f}")
print(plan.round(2), space.round(3), sep="\n\n")
