"""A bicycle workshop sets next month's prices and volumes, in pywraplp.

A higher price sells fewer bicycles, and profit is margin times volume: a product of two
decisions, which pywraplp cannot state by itself.
"""

from ortools.linear_solver import pywraplp

import glmp_ortools

# name: unit cost, hours to build, buyers at a price of zero, buyers lost for each euro
BICYCLES = {
    "city": (310, 5, 150, 0.19),
    "cargo": (1150, 13, 95, 0.033),
    "racing": (820, 9, 110, 0.052),
}
HOURS = 600

solver = pywraplp.Solver.CreateSolver("SCIP")
products = glmp_ortools.Products(solver)

price, units, profits, hours = {}, {}, [], []
for name, (cost, build_hours, buyers, lost) in BICYCLES.items():
    price[name] = solver.NumVar(cost, buyers / lost, f"{name}_price")
    units[name] = solver.IntVar(0, buyers, f"{name}_units")
    solver.Add(units[name] <= buyers - lost * price[name])
    profits.append(products.multiply(price[name] - cost, units[name]))
    hours.append(build_hours * units[name])
solver.Add(sum(hours) <= HOURS)
solver.Maximize(sum(profits))

result = products.solve(time_limit=60)

print(f"{result.status}: profit {solver.Objective().Value():.0f}")
for name in BICYCLES:
    print(f"{name}: {units[name].solution_value():.0f} at {price[name].solution_value():.0f}")
