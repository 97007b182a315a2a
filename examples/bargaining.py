"""Four partners divide the time of three machines, by Nash's bargaining solution.

That solution maximises the product of what each partner gains over working alone. A partner's
power in the talks is the exponent of that factor.
"""

import numpy as np

import glmp

PARTNERS = ("Ash", "Birch", "Cedar", "Elm")
# What each partner would earn with all the time of each machine, and what each earns alone.
EARNINGS = np.array([[90, 30, 20], [40, 80, 30], [60, 60, 50], [10, 40, 70]])
ALONE = np.array([20, 15, 25, 10])
POWER = np.array([0.4, 0.2, 0.2, 0.2])

model = glmp.Model()
share = model.add_variables(EARNINGS.shape, lb=0, name="share")
model.add_constraint(share.sum(axis=0) <= 1, name="machine")
gain = (EARNINGS * share).sum(axis=1) - ALONE
model.maximize(np.prod(gain**POWER))  # a real power keeps each gain from falling below zero

result = model.solve(time_limit=60)

print(f"{result.status}: the weighted geometric mean of the gains is {result.objective:.3f}")
for partner, gained, shares in zip(PARTNERS, result.value(gain), result.value(share), strict=True):
    print(f"{partner} gains {gained:.1f} with shares {shares.round(2)}")
