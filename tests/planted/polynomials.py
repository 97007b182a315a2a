"""Models with a planted feasible point, where a little rounding can make a claim false."""

import itertools
from fractions import Fraction

import numpy as np

from planted.typed import RELATIONS, Column, Row, Typed, added, decimal, exactly, spelt, tight
from random_models import random_model


def decimals(rng):
    """Decimal rows that are tight at a corner of the box, or at a whole point inside it."""
    digits, scale = rng.choice([1, 1, 2, 3]), rng.choice([5, 5, 5, 100, 5000])
    columns, point = _box_around_a_point(rng, digits)

    def factor():
        name = rng.choice(columns).name
        slope, shift = (spelt(decimal(rng, 5, digits)) for _ in range(2))
        return rng.choice([name, f"({slope} * {name})", f"({added([f'{slope} * {name}', shift])})"])

    def product():
        first = factor()
        shapes = [f"{first} * {factor()}", f"{first} * {first}", f"{first}**2"]
        shapes.append(f"{first} * {rng.choice([first, factor()])} * {factor()}")
        return f"{spelt(decimal(rng, 5))} * {rng.choices(shapes, [5, 2, 2, 1])[0]}"

    def linear(direction):
        """With a direction, the planted corner is the sum's least (1) or greatest (-1) point."""
        terms = []
        for name, lower, _, _ in rng.sample(columns, rng.randint(1, len(columns))):
            weight = rng.choice([1, decimal(rng, scale, digits), decimal(rng, scale, digits)])
            if direction:
                weight = abs(weight) * direction * (1 if point[name] == lower else -1)
            terms.append(f"{spelt(weight)} * {name}")
        return terms

    def row():
        relation = rng.choice(list(RELATIONS))
        terms = linear(rng.choice([0, -1 if relation == ">=" else 1]))
        terms += [product() for _ in range(rng.choice([0, 0, 1, 2]))]
        # Python adds neighbouring constants before glmp sees them, so these never cancel.
        sign = rng.choice([-1, 1])
        constants = (abs(decimal(rng, scale, digits)) for _ in range(rng.choice([0, 0, 1, 2, 3])))
        terms += [spelt(sign * constant) for constant in constants]
        rng.shuffle(terms)
        return tight(added(terms), relation, point)

    rows = [row() for _ in range(rng.randint(1, 3))]
    maximizing = rng.random() < 0.5
    terms = linear(rng.choice([0, -1 if maximizing else 1]))
    terms += [product() for _ in range(rng.randint(0, 2))]
    return Typed(columns, rows, added(terms) if rng.random() < 0.85 else "0", maximizing, point)


def _box_around_a_point(rng, digits):
    columns, point = [], {}
    for name in "abcd"[: rng.randint(1, 4)]:
        integer = rng.random() < 0.45
        is_whole = integer or rng.random() < 0.5
        value = point[name] = Fraction(rng.randint(-3, 6)) if is_whole else decimal(rng, 6, digits)
        width = rng.choice([1, 2, 3, 5, 100 if rng.random() < 0.3 else 4])
        below, above = rng.choices([(0, width), (width, 0), (0, 0), (1, width)], [5, 4, 1, 2])[0]
        columns.append(Column(name, value - below, value + above, integer))
    return columns, point


def squares(rng):
    """Weighted squares that vanish far from the origin, factored or multiplied out."""
    columns, point, terms = [], {}, []
    is_expanded, sign = rng.random() < 0.5, rng.choice([1, 1, -1])
    for name in "xy"[: rng.randint(1, 2)]:
        digits = rng.choice([0, 1, 2])
        centre = point[name] = decimal(rng, 10 ** rng.randint(1, 7), digits)
        below, above = rng.choice([(1, 3), (0, 2), (40, 60), (1000, 1)])
        columns.append(Column(name, centre - below, centre + above, not digits and below == 40))
        weight = sign * abs(decimal(rng, 9)) * Fraction(10) ** rng.choice([0, 0, 0, -3, 2, 4, 7])
        if is_expanded:
            terms += [f"{spelt(weight)} * {name}**2", f"{spelt(-2 * weight * centre)} * {name}"]
            terms.append(spelt(weight * centre**2))
        else:
            shifted = f"({added([name, spelt(-centre)])})"
            square = rng.choice([f"{shifted}**2", f"{shifted} * {shifted}"])
            terms.append(f"{spelt(weight)} * {square}")
    total = " + ".join(point)
    if rng.random() < 0.2:  # as a row, which only the centre meets
        row = Row(added(terms), "<=" if sign > 0 else ">=", "0")
        return Typed(columns, [row], total, rng.random() < 0.5, point, node_limit=30)
    rows = [tight(total, rng.choice(list(RELATIONS)), point)] if rng.random() < 0.3 else []
    terms += [spelt(decimal(rng, 100))] * (rng.random() < 0.3)
    return Typed(columns, rows, added(terms), sign < 0, point, node_limit=30)


def whole(rng):
    """An equation in large whole numbers, which other whole points miss by very little."""
    shape = rng.randrange(4)
    a, b = rng.randint(1, 9), rng.randint(0, 9)
    box = [(0, rng.choice([10**5, 2 * 10**7, 6 * 10**7]))] * 2
    left = "a * a - b * b"
    if shape == 1:  # every a = b misses by little
        large = rng.randint(10**9, 10**12)
        a = b = rng.randint(1, 4000)
        left, box = f"{large + 1} * a - {large} * b", [(0, a + rng.randint(0, 4))] * 2
    elif shape > 1:
        a, b = (rng.randint(10**5, 6 * 10**7) for _ in range(2))
        box = [(value - rng.randint(0, 3), value + rng.randint(0, 3)) for value in (a, b)]
        weights = rng.randint(1, 10**7), rng.randint(1, 10**7)
        left = rng.choice(["a * b", left, "{} * a + {} * b".format(*weights)])
        if shape == 3:  # a step along the diagonal changes the product by 1
            b, left = a, "a * b"
            box = [(a - 2, a + 2)] * 2
    point = {"a": Fraction(a), "b": Fraction(b)}
    columns = [Column(name, *ends, True) for name, ends in zip(point, box, strict=True)]
    objective = rng.choice(["a + b", "a", "a - b"])
    return Typed(columns, [tight(left, "==", point)], objective, True, point, node_limit=20)


def long_sums(rng):
    """Many equal decimals, whose rounding errors all point one way."""
    count, step = rng.choice([20, 50, 100]), abs(decimal(rng, 1, rng.choice([1, 2])))
    names, shape = [f"x{i}" for i in range(count)], rng.randrange(4)
    point = dict.fromkeys(names, rng.choice([Fraction(1), abs(decimal(rng, 3))]))
    columns = [Column(name, value, value + 2) for name, value in point.items()]
    total = added(f"{spelt(step)} * {name}" for name in names)
    rows, objective = [tight(total, "<=", point)], "x0 * x1"
    if shape == 1:  # the sum is the objective
        rows, objective = [], added([total, "x0 * x1", spelt(-exactly(total, point))])
    elif shape == 2:  # a chain of rows, each a step above the last
        point = {name: i * step for i, name in enumerate(names)}
        columns = [Column(name, 0, point[names[-1]]) for name in names]
        rows = [tight(f"{b} - {a}", ">=", point) for a, b in itertools.pairwise(names)]
        objective = f"x1 * {names[-1]}"
    elif shape == 3:  # no bound shows that the rows only just meet; their weighted sum does
        columns = [Column(name, -10, 10) for name in names]
        pairs = zip(names[::2], names[1::2], strict=True)
        rows += [tight(f"{a} + {b}", ">=", point) for a, b in pairs]
        objective = total
    return Typed(columns, rows, objective, False, point, node_limit=20)


def integer_products(rng):
    """A product of up to six factors of whole variables. Enumeration plants the optimum."""
    names = "abcde"[: rng.randint(2, 5)]
    columns = [Column(name, 0, rng.randint(1, 8 // len(names) + 1), True) for name in names]
    least_weight, least_shift = rng.choice([(0, 1), (0, 1), (0, 0), (-3, -3)])

    def affine(low, high, shift):
        return added([*(f"{rng.randint(low, high)} * {name}" for name in names), str(shift)])

    def product(count):
        shifts = (rng.randint(least_shift, 9) for _ in range(count))
        factors = [f"({affine(least_weight, 9, shift)})" for shift in shifts]
        return " * ".join(factor + "**2" * (rng.random() < 0.1) for factor in factors)

    ranges = (range(column.upper + 1) for column in columns)
    points = [dict(zip(names, x, strict=True)) for x in itertools.product(*ranges)]
    objective, maximizing = product(rng.randint(2, 6)), rng.random() < 0.5
    if rng.random() < 0.2:
        objective += f" {rng.choice('+-')} {product(rng.randint(2, 4))}"
    rows = [tight(affine(1, 9, 0), "<=" if maximizing else ">=", rng.choice(points))]
    if rng.random() < 0.3:
        rows.append(tight(product(3), rng.choice(list(RELATIONS)), rng.choice(points)))
    # With whole numbers throughout, Python's own arithmetic is exact.
    holds = compile(" and ".join(map(str, rows)), "rows", "eval")
    value, sign = compile(objective, "objective", "eval"), -1 if maximizing else 1
    feasible = [point for point in points if eval(holds, {}, point)]
    best = min(feasible, key=lambda point: sign * eval(value, {}, point), default=None)
    return Typed(columns, rows, objective, maximizing, best)


def quadratics(rng):
    """Many products of narrow variables, which call for cuts. The best whole point is planted."""
    names, share_whole = "abcdefghi"[: rng.randint(5, 9)], rng.choice([0, 0.7, 1, 1])
    columns = []
    for name in names:
        lower, width = rng.choice([0, 0, 0, -1, 3]), rng.choice([1, 1, 1, 2, 3])
        columns.append(Column(name, lower, lower + width, rng.random() < share_whole))
    grid = np.meshgrid(*(range(column.lower, column.upper + 1) for column in columns))
    points = {name: axis.ravel() for name, axis in zip(names, grid, strict=True)}

    def function(share_of_pairs):
        """The text, and ten times its value at each point, which is whole and so exact."""
        monomials = [name for name in names if rng.random() < 0.8] or [names[0]]
        pairs = itertools.combinations_with_replacement(names, 2)
        monomials += [f"{a} * {b}" for a, b in pairs if rng.random() < share_of_pairs]
        tenths = rng.choice([1, 10])
        weights = {m: tenths * rng.choice([-1, 1]) * rng.randint(1, 19) for m in monomials}
        text = added(f"{spelt(Fraction(w, 10))} * {m}" for m, w in weights.items())
        return text, sum(w * eval(m, {}, points) for m, w in weights.items())

    rows, anchor = [], rng.randrange(grid[0].size)
    is_feasible = np.ones(grid[0].size, dtype=bool)
    for _ in range(rng.randint(0, 4)):
        text, values = function(rng.choice([0, 0, 0.2]))
        relation = rng.choices(list(RELATIONS), [3, 3, 1])[0]
        rows.append(Row(text, relation, spelt(Fraction(int(values[anchor]), 10))))
        is_feasible &= RELATIONS[relation](values, values[anchor])
    objective, values = function(rng.choice([0.3, 0.8]))
    best = np.flatnonzero(is_feasible)[values[is_feasible].argmin()]
    return Typed(
        columns, rows, objective, False, {n: Fraction(int(points[n][best])) for n in names}
    )


def mixed(rng):
    """`random_model`: some bounds are missing, and it may be infeasible or unbounded."""
    case = random_model(rng.randrange(10**9))
    names = "abcde"[: len(case.lower)]

    def numeral(value):
        return np.format_float_positional(value, trim="-")

    def affine(weights, constant):
        terms = (f"{numeral(w)} * {name}" for w, name in zip(weights, names, strict=True))
        return f"({added([*terms, numeral(constant)])})"

    def text(function):
        products = (" * ".join(itertools.starmap(affine, p)) for p in function.products)
        return added([affine(function.linear, function.constant), *products])

    ends = zip(names, case.lower.tolist(), case.upper.tolist(), case.integer.tolist(), strict=True)
    rows = [
        Row(text(function), relation, numeral(side))
        for lower, function, upper in case.rows
        for relation, side in (
            {"==": lower} if lower == upper else {">=": lower, "<=": upper}
        ).items()
        if np.isfinite(side)
    ]
    objective = text(case.objective) if case.objective else "0"
    typed = Typed(
        list(itertools.starmap(Column, ends)), rows, objective, case.maximizing, None, 200
    )
    typed.has_poles = bool(np.isinf(case.upper - case.lower).any())
    return typed
