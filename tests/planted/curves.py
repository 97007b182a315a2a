"""Random models with curves, and SCIP's answer to them."""

import math
from fractions import Fraction

from planted.typed import RELATIONS, Column, Row, Typed, added, decimal, spelt

POWERS = ["0.3", "0.5", "0.8", "1.5", "2.5", "-0.5", "-1", "-1.5", "-2"]


class _Formulas:
    """Draws terms that are defined at the point, and mostly on the whole box."""

    def __init__(self, rng, columns, point):
        self.rng, self.columns, self.point = rng, columns, point
        self.has_poles = False

    def affine(self):
        return self._affine(lambda least, _: decimal(self.rng, 2) - least)

    def positive(self, is_pole_at_zero=True):
        if self.rng.random() < (0.03 if is_pole_at_zero else 0.25):  # zero may be inside the box
            self.has_poles |= is_pole_at_zero
            return self._affine(lambda _, here: abs(decimal(self.rng, 2)) - here)
        return self._affine(lambda least, _: abs(decimal(self.rng, 3)) - least)

    def _affine(self, constant_for):
        chosen = self.rng.sample(self.columns, self.rng.randint(1, min(2, len(self.columns))))
        slopes = {column: decimal(self.rng, 2) for column in chosen}
        least = sum(min(w * column.lower, w * column.upper) for column, w in slopes.items())
        here = sum(w * self.point[column.name] for column, w in slopes.items())
        terms = [f"{spelt(w)} * {column.name}" for column, w in slopes.items()]
        return f"({added([*terms, spelt(constant_for(least, here))])})"

    def power(self):
        exponent = self.rng.choice(POWERS)
        return f"{self.positive(exponent.startswith('-'))}**({exponent})"

    def entropy(self):
        argument = self.positive()
        return f"{argument} * log{argument}"

    def term(self):
        rng, affine, positive, power = self.rng, self.affine, self.positive, self.power
        shapes = [
            power,
            self.entropy,
            lambda: f"log{positive()}",
            lambda: f"sqrt{positive(False)}",
            lambda: f"exp({spelt(decimal(rng, 5) / 10)} * {affine()})",
            lambda: f"{rng.choice(['0.3', '0.9', '1.2'])}**{affine()}",
            lambda: f"abs{affine()}",
            lambda: f"{rng.choice(['max', 'min'])}({affine()}, {rng.choice([affine, power])()})",
            lambda: f"{affine()} / {positive()}",
            lambda: f"{positive()} / (-{positive()})",
            lambda: f"{affine()} * {affine()} / {positive()}",
            lambda: f"{affine()} * {rng.choice([affine, power])()}",
            lambda: f"{affine()} * exp(-0.3 * {positive(False)})",
            lambda: " * ".join(power() for _ in range(rng.randint(2, 3))),
            lambda: "0.1 * " + " * ".join(positive(False) for _ in range(rng.randint(3, 4))),
            lambda: f"{rng.choice(['sqrt', 'log'])}({affine()}**2 + {affine()}**2 + 0.5)",
            lambda: f"log(1 + exp(0.5 * {affine()}))",
            lambda: f"abs({affine()} * {affine()} - 1)",
            lambda: f"({affine()}**2 + {rng.choice('01')}) / {positive()}",
            lambda: f"log(exp(0.3 * {affine()}) + 2 * exp(0.4 * {affine()}))",
            lambda: "sqrt({0}**2 + {1}**2 + 1.5 * {0} * {1} + 0.1)".format(affine(), affine()),
            lambda: f"{positive(False)}**0.3 * {positive(False)}**{rng.choice(['0.5', '1.5'])}",
            lambda: "{0}**1.5 / {0}**{1}".format(positive(), rng.choice(["0.5", "2", "3"])),
        ]
        return f"{spelt(decimal(rng, 3))} * {rng.choice(shapes)()}"

    def function(self, terms):
        linear = [self.affine()] * (not terms or self.rng.random() < 0.5)
        return added([*(self.term() for _ in range(terms)), *linear])


def curves(rng):
    """The planted point meets an equation as well as doubles can, and other rows with room."""
    columns, point = [], {}
    for name in "abc"[: rng.randint(1, 3)]:
        integer, lower, width = rng.random() < 0.2, rng.randint(-3, 2), rng.randint(1, 5)
        columns.append(Column(name, lower, lower + width, integer))
        share = Fraction(rng.randint(0, 100), 100)
        point[name] = lower + (round(width * share) if integer else width * share)
    formulas = _Formulas(rng, columns, point)
    objective, maximizing = formulas.function(rng.randint(1, 3)), rng.random() < 0.5
    typed = Typed(columns, [], objective, maximizing, point, has_curves=True)
    for _ in range(rng.choice([0, 1, 1, 2])):
        left = formulas.function(rng.randint(0, 2))
        relation, value = rng.choices(list(RELATIONS), [3, 3, 1])[0], typed.value(left, point)
        room = {"<=": 1, ">=": -1, "==": 0}[relation] * rng.uniform(0.01, 1)
        typed.rows.append(Row(left, relation, f"{value + room:.{2 if room else 18}f}"))
    typed.has_poles = formulas.has_poles
    return typed


def opened(draw, rng):
    """A model with bounds missing or a variable fixed, so that the domains may cut the box."""
    typed = draw(rng)
    free = [column for column in typed.columns if column.name not in typed.links]
    for k, column in enumerate(free):
        here, endless = typed.planted[column.name], math.inf
        ranges = [(column.lower, endless), (-endless, column.upper), (-endless, endless)]
        lower, upper = rng.choices([*ranges, column[1:3], (here, here)], [3, 1, 2, 2, 1])[0]
        typed.columns[k] = column._replace(lower=lower, upper=upper)
    if rng.random() < 0.5:  # which makes most of them bounded
        power = 6 if typed.links else 2
        walls = " + ".join(f"{column.name}**{power}" for column in free)
        typed.objective += f" {'-' if typed.maximizing else '+'} 0.3 * ({walls})"
    typed.has_poles, typed.node_limit = True, 60
    return typed


def whole_curves(rng):
    """Whole variables that hit the poles and the ends of the domains. Sampling visits them all."""
    columns = [Column(name, rng.randint(-2, 1), rng.randint(2, 4), True) for name in "abc"]
    formulas = _WholeFormulas(rng, columns, {})
    objective, maximizing = formulas.function(rng.randint(1, 2)), rng.random() < 0.5
    typed = Typed(columns, [], objective, maximizing, None, 100, has_curves=True, has_poles=True)
    if rng.random() < 0.6:
        side = str(rng.randint(-3, 3))
        typed.rows.append(Row(formulas.function(1), rng.choice(["<=", ">="]), side))
    return typed


class _WholeFormulas(_Formulas):
    def affine(self):
        chosen = self.rng.sample(self.columns, self.rng.randint(1, 2))
        terms = [self.rng.choice(["", "", "2 * ", "-"]) + column.name for column in chosen]
        return f"({added([*terms, self.rng.choice('0013')])})"

    def positive(self, is_pole_at_zero=True):
        return self.affine()


def solve_by_scip(typed, seconds=2.0):
    """Whether SCIP proved an optimum, and its best point, moved into the box."""
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "limits/gap": 1e-6, "limits/absgap": 1e-6})
    model.setParam("numerics/feastol", 1e-7)
    model.setParam("heuristics/alns/freq", -1)  # an error in its sub-solve corrupts the heap
    x = {
        name: model.addVar(lb=float(lower), ub=float(upper), vtype="I" if integer else "C")
        for name, lower, upper, integer in typed.columns
    }
    names = x | {name: getattr(pyscipopt, name) for name in ("log", "exp", "sqrt")}
    names["max"] = lambda u, v: (u + v + abs(u - v)) / 2
    names["min"] = lambda u, v: (u + v - abs(u - v)) / 2
    for row in typed.rows:
        model.addCons(eval(str(row), names))
    level, objective = model.addVar(lb=None), eval(typed.objective, names)
    model.addCons(objective - level >= 0 if typed.maximizing else objective - level <= 0)
    model.setObjective(level, "maximize" if typed.maximizing else "minimize")
    try:
        model.optimize()
    except Exception:  # SCIP gives up on numerical trouble with a plain Exception
        return False, None
    if not model.getNSols():
        return False, None
    best, point = model.getBestSol(), {}
    for name, lower, upper, integer in typed.columns:
        value = min(max(best[x[name]], float(lower)), float(upper))
        point[name] = math.floor(value + 0.5) if integer else value
    return model.getStatus() in ("optimal", "gaplimit"), point
