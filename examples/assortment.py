"""Which products to offer to three kinds of customer: a sum of ratios.

A customer picks among the products on offer, or leaves, in proportion to their appeal (the mixed
logit model). So a cheap product that wins one kind of customer takes another from a dear one.
"""

import numpy as np

import glmp

PRICES = np.array([95, 80, 64, 52, 41, 33, 24, 15])
SHARES = np.array([0.2, 0.5, 0.3])  # of each kind of customer
APPEAL = np.array(  # of each product to each kind, where leaving has an appeal of 1
    [
        [1.9, 1.4, 0.6, 2.8, 0.3, 0.2, 0.1, 0.1],
        [0.1, 0.2, 0.9, 0.2, 1.6, 1.1, 0.7, 0.4],
        [0.0, 0.0, 0.1, 0.1, 0.2, 1.8, 2.4, 3.1],
    ]
)
ROOM = 4

model = glmp.Model()
offered = model.add_variables(len(PRICES), binary=True, name="offered")
model.add_constraint(offered.sum() <= ROOM, name="room")
spent = (APPEAL * PRICES) @ offered / (1 + APPEAL @ offered)
model.maximize(SHARES @ spent)

result = model.solve(time_limit=60)

print(f"{result.status}: {result.objective:.2f} from each customer")
print("offer the products priced", *PRICES[result.value(offered) == 1])
