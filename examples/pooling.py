"""A refinery blends two fuels from three crudes, in MathOpt (Haverly's pooling problem).

Crudes A and B share one tank, so what leaves it carries sulphur at a level that is itself a
decision. Level times flow is not convex: making only regular fuel earns 100, and no small
change improves on that.
"""

from ortools.math_opt.python import mathopt

import glmp_ortools

CRUDES = {"A": (6, 3.0), "B": (16, 1.0), "C": (10, 2.0)}  # cost, % sulphur
FUELS = {"regular": (9, 2.5, 100), "premium": (15, 1.5, 200)}  # price, most % sulphur, demand

model = mathopt.Model(name="pooling")
bought = {crude: model.add_variable(lb=0, name=crude) for crude in CRUDES}
pooled = {fuel: model.add_variable(lb=0, name=f"tank_to_{fuel}") for fuel in FUELS}
direct = {fuel: model.add_variable(lb=0, name=f"C_to_{fuel}") for fuel in FUELS}
level = model.add_variable(lb=1, ub=3, name="tank_sulphur")

sulphur = {crude: share * bought[crude] for crude, (_, share) in CRUDES.items()}
model.add_linear_constraint(bought["A"] + bought["B"] == sum(pooled.values()))
model.add_linear_constraint(bought["C"] == sum(direct.values()))
model.add_quadratic_constraint(level * sum(pooled.values()) == sulphur["A"] + sulphur["B"])

sold = {fuel: pooled[fuel] + direct[fuel] for fuel in FUELS}
for fuel, (_, most, demand) in FUELS.items():
    model.add_linear_constraint(sold[fuel] <= demand)
    carried = level * pooled[fuel] + CRUDES["C"][1] * direct[fuel]
    model.add_quadratic_constraint(carried <= most * sold[fuel])
model.maximize(
    sum(price * sold[fuel] for fuel, (price, _, _) in FUELS.items())
    - sum(cost * bought[crude] for crude, (cost, _) in CRUDES.items())
)

result = glmp_ortools.solve(model, time_limit=60)  # in place of mathopt.solve

values = result.variable_values()
print(f"{result.termination.reason.name}: profit {result.objective_value():.0f}")
for crude in CRUDES:
    print(f"buy {abs(values[bought[crude]]):.0f} of {crude}")
for fuel in FUELS:
    print(f"sell {abs(mathopt.evaluate_expression(sold[fuel], values)):.0f} of {fuel}")
