"""The best feasible point among many: a rival that owes nothing to a tolerance."""

import numpy as np

from planted.typed import ON_FLOATS

COUNT, ROUNDS = 2000, 8
CANCELLED = 2e-15
FARTHEST = 6  # an open variable is tried out to this power of ten


def best_sample(typed, near=None):
    """Samples the box, then around `near` and the best point. None if no sample is feasible."""
    rng, free = np.random.default_rng(0), [c for c in typed.columns if c.name not in typed.links]
    lower, upper = (np.array([[float(column[end])] for column in free]) for end in (1, 2))
    is_integer, shape = np.array([[column.integer] for column in free]), (len(free), COUNT)

    def scattered(smallest, largest):
        return rng.normal(size=shape) * 10 ** rng.uniform(smallest, largest, COUNT)

    with np.errstate(all="ignore"):
        inside = lower + rng.uniform(-0.2, 1.2, shape) * (upper - lower)
        outside = np.clip(0.0, lower, upper) + scattered(-1, FARTHEST)
        points = np.where(np.isfinite(inside), inside, outside)
        start = np.array([[float((near or typed.planted or {}).get(c.name, 0))] for c in free])
        best, centre = None, start
        for done in range(ROUNDS):
            points = np.clip(np.where(is_integer, np.rint(points), points), lower, upper)
            named, values = _evaluated(
                typed, dict(zip((c.name for c in free), points, strict=True))
            )
            if values[k := values.argmin()] < np.inf:
                best, centre = {name: float(x[k]) for name, x in named.items()}, points[:, [k]]
            around = start if done < 2 else centre
            steps = scattered(-7, 0) * (1 + np.abs(around)) * (rng.random(shape) < 0.7)
            points = np.hstack([centre, around + steps])
    return best


def _evaluated(typed, named):
    """The points with their links, and the objective as a minimisation: inf where infeasible."""
    for name, formula in typed.links.items():
        named[name] = _defined(formula, named)
    values = _defined(typed.objective, named) * (-1 if typed.maximizing else 1)
    is_feasible = ~np.isnan(values)
    for name, lower, upper, _ in typed.columns:
        is_feasible &= (float(lower) <= named[name]) & (named[name] <= float(upper))
    for left, relation, right in typed.rows:
        excess = _defined(left, named) - _defined(right, named)
        is_feasible &= {"<=": excess, ">=": -excess, "==": abs(excess)}[relation] <= 0
    return named, np.where(is_feasible, values, np.inf)


def _defined(formula, named):
    """NaN where a part is undefined, also where the infinity would vanish, as in 1 / (1 / 0)."""
    values = eval(formula, ON_FLOATS | {name: x.view(_Finite) for name, x in named.items()})
    return np.asarray(values) + np.zeros_like(next(iter(named.values())))


class _Finite(np.ndarray):
    def __array_ufunc__(self, function, method, *arguments):
        arguments = list(map(np.asarray, arguments))
        values = function(*arguments)
        if function in (np.add, np.subtract):  # 2.8 - 0.1 - 2.7 is a pole, and no tiny divisor
            values = np.where(np.abs(values) < CANCELLED * np.abs(arguments[0]), 0.0, values)
        return np.where(np.isfinite(values), values, np.nan).view(_Finite)
