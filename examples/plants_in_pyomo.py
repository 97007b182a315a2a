"""A Pyomo model solved by glmp: which plants to open, where a unit costs less at scale.

The costs are concave, so a local solver's answer depends on where it starts. `glmp` must be on
the PATH, as it is once its environment is active.
"""

import pyomo.environ as pyo

# The cost of opening, the factor of the running cost, and the capacity.
PLANTS = {"north": (40, 9.0, 70), "east": (25, 11.5, 55), "south": (65, 7.0, 90)}
DEMAND = 130
ECONOMY_OF_SCALE = 0.7

model = pyo.ConcreteModel()
model.is_open = pyo.Var(PLANTS, domain=pyo.Binary)
model.output = pyo.Var(PLANTS, domain=pyo.NonNegativeReals)
model.demand = pyo.Constraint(expr=sum(model.output.values()) >= DEMAND)
model.capacity = pyo.Constraint(
    PLANTS, rule=lambda m, plant: m.output[plant] <= PLANTS[plant][2] * m.is_open[plant]
)
model.cost = pyo.Objective(
    expr=sum(
        opening * model.is_open[plant] + running * model.output[plant] ** ECONOMY_OF_SCALE
        for plant, (opening, running, _) in PLANTS.items()
    )
)
model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)

results = pyo.SolverFactory("asl:glmp").solve(model, options={"time_limit": 60})

print(f"{results.solver.termination_condition}: cost {model.cost():.2f}")
for plant in PLANTS:
    if model.is_open[plant]():
        print(f"{plant} makes {model.output[plant]():.0f}")
print(f"one more unit of demand costs {model.dual[model.demand]:.2f}")
