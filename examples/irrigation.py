"""A farm asks what more water would be worth, by re-solving one model_builder model.

It chooses each crop's area and how deeply to water it, so both the harvest and the water used
are products. A larger allowance leaves the last plan feasible, which makes that a good start.
"""

from ortools.linear_solver.python import model_builder

import glmp_ortools

# name: margin a hectare when dry, gain for each megalitre a hectare, least and most of those,
# and the most hectares that the rotation allows
CROPS = {
    "wheat": (520, 110, 0.0, 2.0, 80),
    "maize": (-150, 260, 3.0, 6.5, 50),
    "potatoes": (-400, 540, 4.0, 5.5, 20),
}
HECTARES = 100
ALLOWANCES = (100, 200, 300, 400, 500, 600)  # megalitres

model = model_builder.Model()
products = glmp_ortools.Products(model)

area, margins, water = {}, [], []
for name, (dry, gain, least, most, rotation) in CROPS.items():
    area[name] = model.new_num_var(0, rotation, f"{name}_area")
    depth = model.new_num_var(least, most, f"{name}_depth")
    margins.append(products.multiply(area[name], dry + gain * depth))
    water.append(products.multiply(area[name], depth))
model.add(sum(area.values()) <= HECTARES)
licence = model.add(sum(water) <= 0)
model.maximize(sum(margins))

result = None
for allowance in ALLOWANCES:
    licence.upper_bound = allowance
    result = products.solve(start=result, time_limit=60)
    plan = ", ".join(f"{name} {abs(result.value(area[name])):.0f} ha" for name in CROPS)
    print(f"{allowance} ML: {result.status}, margin {result.objective:.0f}, {plan}")
