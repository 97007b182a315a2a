"""Random products of powers, with factors that vanish, extreme sizes, and spelt as chains."""

import math
from fractions import Fraction

from planted.typed import Column, Row, Typed, added, decimal, spelt

POWERS = ["", "", "", "", "**2", "**0.5", "**1.3", "**(-1)", "**(-0.7)"]


class _Factors:
    """Draws factors whose sign follows from the box, from a row, or not at all."""

    def __init__(self, rng):
        self.rng, self.columns, self.point, self.rows = rng, [], {}, []
        self.has_poles, share_whole = False, rng.choice([0, 0, 0.4, 1])
        for name in "abcd"[: rng.randint(2, 4)]:
            lower, width = rng.choice([-2, 0, 0, 0, 1]), rng.randint(1, 4)
            integer, step = rng.random() < share_whole, Fraction(rng.randint(0, 10 * width), 10)
            self.columns.append(Column(name, lower, lower + width, integer))
            self.point[name] = lower + (round(step) if integer else step)

    def base(self):
        """An affine function that is positive at the point, and whether it is so everywhere."""
        rng = self.rng
        slopes = {c: decimal(rng, 2) for c in rng.sample(self.columns, rng.randint(1, 2))}
        if rng.random() < 0.3:
            slopes = dict.fromkeys(slopes, 1)
        least = sum(min(w * c.lower, w * c.upper) for c, w in slopes.items())
        here = sum(w * self.point[c.name] for c, w in slopes.items())
        kind = rng.choices(["box", "zero", "row", "either"], [6, 2, 2, 0.5])[0]
        shift = abs(decimal(rng, 2)) * (kind != "zero" or here == least)
        shift -= least if kind in ("box", "zero") else here
        terms = [f"{spelt(w)} * {c.name}".removeprefix("1 * ") for c, w in slopes.items()]
        text, floor = added([*terms, spelt(shift)]), least + shift
        if kind == "row":
            floor = rng.choice([0, Fraction(1, 10)])
            self.rows.append(Row(text, ">=", spelt(floor)))
        return f"({text})", floor > 0

    def factor(self, scales=("",)):
        (base, is_positive), power = self.base(), self.rng.choice(POWERS)
        self.has_poles |= "-" in power and not is_positive
        if self.rng.random() < 0.06:
            return f"exp(0.3 * {base})"
        sign = "-" * ("." not in power and self.rng.random() < 0.1)
        return f"({sign}{self.rng.choice(scales)}{base}){power}"

    def product(self, scales=("",)):
        return " * ".join(self.factor(scales) for _ in range(self.rng.randint(2, 4)))

    def typed(self):
        maximizing = self.rng.random() < 0.5
        return Typed(self.columns, self.rows, "", maximizing, self.point, 100, has_curves=True)


def _with_room(rng, typed, left):
    value, relation = typed.value(left, typed.planted), rng.choice(["<=", ">="])
    room = abs(value) * rng.choice([1e-6, 0.1, 0.5]) + 1e-9 * (value == 0)
    return Row(
        left, relation, spelt(Fraction(f"{value + (room if relation == '<=' else -room):.8g}"))
    )


def products(rng):
    """One product as the objective, from 1e-40 to 1e40 in size, or a sum of them."""
    factors = _Factors(rng)
    typed, is_alone = factors.typed(), rng.random() < 0.6
    scales = rng.choice([[""], [""], ["0.00000001 * ", "0.001 * "], ["100000000.0 * ", "1000 * "]])
    typed.objective = factors.product(scales if is_alone else [""])
    if is_alone:
        typed.unit = 0.0
    else:
        other = rng.choice([factors.product, factors.factor, lambda: "2.5"])()
        typed.objective += f" {rng.choice('+-')} {other}"
    for _ in range(rng.choice([0, 1, 1, 2])):
        left = factors.product() if rng.random() < 0.5 else factors.base()[0]
        typed.rows.append(_with_room(rng, typed, left))
    typed.has_poles = factors.has_poles
    return typed


def chains(rng):
    """Rows z = x * y define links, which have bounds of their own and any use."""
    factors = _Factors(rng)
    typed, columns = factors.typed(), []

    def link(depth):
        left = link(depth - 1) if depth else factors.factor()
        right = link(0) if depth and rng.random() < 0.15 else factors.factor()
        shape = rng.choices(["{} * {}", "-2 * {} * {}", "{} / ({})", "{1} / ({0})"], [8, 1, 1, 1])[
            0
        ]
        factors.has_poles |= "/" in shape
        name, formula = f"z{len(columns)}", shape.format(left, right)
        value = typed.planted[name] = typed.value(formula, typed.planted)
        below, above = (rng.choice([math.inf, math.inf, 1, 50]) for _ in range(2))
        lower = -math.inf if below == math.inf else math.floor(value) - below
        upper = math.inf if above == math.inf else math.ceil(value) + above
        columns.append(Column(name, 0 if value > 0 and rng.random() < 0.3 else lower, upper))
        typed.links[name] = formula
        typed.rows.append(Row(name, "==", formula))
        return name

    def use():
        name = link(rng.randint(0, 2))
        other = rng.choice(factors.columns).name
        shapes = [name, name, f"{name} + {other}", f"{other} - 0.5 * {name}", f"{name} * {other}"]
        if rng.random() < 0.15:
            factors.has_poles = True
            return f"{factors.factor()} / {name}"
        return rng.choice(shapes)

    typed.objective = rng.choice([use, use, factors.product, factors.factor])()
    for _ in range(rng.randint(not columns, 2)):
        typed.rows.append(_with_room(rng, typed, rng.choice([use, use, use, factors.product])()))
    typed.columns, typed.has_poles = factors.columns + columns, factors.has_poles
    return typed


def geometric(rng):
    """A geometric program: sums of products of powers, over variables that are not negative."""
    columns, point = [], {}
    for name in "abcd"[: rng.randint(2, 4)]:
        here = point[name] = abs(decimal(rng, 3)) * rng.choice([1, 1, 1, 100, Fraction(1, 100)])
        lower, upper = rng.choice([0, here / 4, here]), rng.choice([math.inf, here, 5 * here])
        columns.append(Column(name, lower, upper))

    def monomial():
        names = rng.sample(list(point), rng.randint(1, 2))
        powers = (name + rng.choice(POWERS) for name in names)
        return " * ".join([spelt(abs(decimal(rng, 3))), *powers])

    def posynomial(depth=1):
        terms = [monomial() for _ in range(rng.randint(1, 3))]
        if depth and rng.random() < 0.2:
            terms[0] += f" * ({posynomial(0)} + 1.5)**{rng.choice(['0.5', '1.3', '2'])}"
        return " + ".join(terms)

    maximizing = rng.random() < 0.3
    objective = monomial() if maximizing else posynomial()
    typed = Typed(columns, [], objective, maximizing, point, 60, has_curves=True, has_poles=True)
    for _ in range(rng.randint(1, 3)):
        small, large = posynomial(), rng.choice(["1", monomial()])
        ratio = rng.choice([1.001, 2]) * typed.value(small, point) / typed.value(large, point)
        typed.rows.append(Row(small, "<=", f"{spelt(Fraction(f'{ratio:.6g}'))} * {large}"))
    return typed


def named(rng):
    """Rows give names to products of two factors, as a file for a quadratic solver does."""
    factors = _Factors(rng)
    typed, columns, unused = factors.typed(), [], []
    for name in ("z0", "z1", "z2", "z3")[: rng.randint(1, 4)]:
        terms = [f"{spelt(decimal(rng, 3))} * {factors.base()[0]} * {factors.base()[0]}"]
        if unused and rng.random() < 0.4:
            terms.append(f"{spelt(decimal(rng, 3))} * {unused.pop()}")
        formula = typed.links[name] = added(terms)
        typed.planted[name] = typed.value(formula, typed.planted)
        typed.rows.append(Row(name, "==", formula))
        columns.append(Column(name, -math.inf, math.inf))
        unused.append(name)
    if len(unused) > 1 and rng.random() < 0.5:
        typed.rows.append(_with_room(rng, typed, f"{unused.pop()} + {factors.factor()}"))
    typed.objective = added(
        [*(f"{spelt(decimal(rng, 3))} * {z}" for z in unused), factors.factor()]
    )
    typed.columns, typed.has_poles = factors.columns + columns, factors.has_poles
    return typed
