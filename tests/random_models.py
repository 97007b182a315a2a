"""Small seeded models of every kind, stated for glmp and for the SCIP inside OR-Tools."""

import datetime
import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from glmp_core import Model


@dataclass
class Function:
    """linear @ x + constant + the sum of products of affine factors (coefficients, constant)."""

    linear: np.ndarray
    constant: float
    products: list

    def of(self, x, number=float):
        def affine(coefficients, constant):
            terms = (number(c) * v for c, v in zip(coefficients, x, strict=True) if c)
            return sum(terms) + number(constant)

        total = affine(self.linear, self.constant)
        for factors in self.products:
            total = total + math.prod(affine(*factor) for factor in factors)
        return total


@dataclass
class RandomModel:
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    objective: Function | None
    maximizing: bool
    rows: list  # lower, function, upper
    column_units: np.ndarray
    row_units: np.ndarray

    def to_model(self):
        """In the scaled units, which change neither the status nor the optimum."""
        model, units = Model(), self.column_units
        scaled = model.add_variables(
            len(units), self.lower / units, self.upper / units, integer=self.integer
        )
        x = [float(unit) * variable for unit, variable in zip(units, scaled, strict=True)]
        for (lower, function, upper), unit in zip(self.rows, self.row_units.tolist(), strict=True):
            row = unit * (function.of(x) + 0 * x[0])
            model.add_constraint(row.between(unit * lower, unit * upper))
        if self.objective:
            (model.maximize if self.maximizing else model.minimize)(self.objective.of(x))
        return model

    def within(self, radius):
        """The same model with no variable beyond the radius."""
        return replace(
            self, lower=np.maximum(self.lower, -radius), upper=np.minimum(self.upper, radius)
        )

    def sample(self, rng, count):
        """Points within the bounds and near the origin, many of them on a bound."""
        box = self.within(20.0)
        shares = rng.uniform(-0.2, 1.2, (count, len(self.lower)))
        points = np.clip(box.lower + shares * (box.upper - box.lower), box.lower, box.upper)
        return np.where(self.integer, np.rint(points), points)

    def admitting(self, points):
        """The same model with each finite side moved to just where all the points meet it."""
        rows = []
        for lower, function, upper in self.rows:
            values = [float(function.of(x)) for x in points]
            lower = min(values) if lower > -math.inf else lower
            rows.append((lower, function, max(values) if upper < math.inf else upper))
        return replace(self, rows=rows)

    def violation(self, x):
        """In the unscaled model."""
        misses = [max(lower - f.of(x), f.of(x) - upper) for lower, f, upper in self.rows]
        return max([0.0, *misses, *(self.lower - x), *(x - self.upper)])

    def solve_by_scip(self, seconds=5.0):
        """The status, the objective and the point, on the unscaled model."""
        from ortools.math_opt.python import mathopt

        model = mathopt.Model()
        x = [
            model.add_variable(lb=lower, ub=upper, is_integer=bool(integer))
            for lower, upper, integer in zip(self.lower, self.upper, self.integer, strict=True)
        ]

        def quadratic(function):
            total = Function(function.linear, function.constant, []).of(x) + 0 * x[0]
            for factors in function.products:
                first, *middle, last = (Function(*factor, []).of(x) for factor in factors)
                for factor in middle:
                    product = model.add_variable()
                    model.add_quadratic_constraint(lb=0, ub=0, expr=first * factor - product)
                    first = product
                total = total + first * last
            return total

        for lower, function, upper in self.rows:
            model.add_quadratic_constraint(lb=lower, ub=upper, expr=quadratic(function))
        if self.objective:
            model.set_objective(quadratic(self.objective), is_maximize=self.maximizing)
        options = mathopt.SolveParameters(time_limit=datetime.timedelta(seconds=seconds))
        options.relative_gap_tolerance = options.absolute_gap_tolerance = 1e-6
        options.gscip.real_params["numerics/feastol"] = 1e-8
        try:
            result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=options)
        except (AttributeError, mathopt.InternalMathOptError):
            # SCIP gives up on some models, and MathOpt can fail again as it words the error.
            return "failed", None, None
        status = result.termination.reason.name.lower()
        if not result.has_primal_feasible_solution():
            return status, None, None
        return status, result.objective_value(), np.array(result.variable_values(x))


def random_model(seed, *, scaled=False, boxed=False, degree=3):
    """Whole-number data for odd seeds, which makes ties and degenerate vertices common."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 6))

    def numbers(count, density=1.0):
        values = rng.integers(-4, 5, count) if seed % 2 else rng.uniform(-4, 4, count).round(3)
        return values * (rng.random(count) < density) * 1.0

    def factor():
        if rng.random() < 0.5:
            return np.eye(size)[rng.integers(size)] * rng.choice([1, 1, -1, 2]), 0.0
        return numbers(size, 0.7), float(numbers(1, 0.7)[0])

    def product():
        first, kind = factor(), rng.random()
        if kind > 0.93 and degree > 2:
            return [first, factor(), factor()]
        return [first, first] if kind < 0.25 else [first, factor()]

    def function(count):
        return Function(numbers(size, 0.7), float(numbers(1)[0]), [product() for _ in range(count)])

    integer = rng.random(size) < rng.choice([0, 0, 0.4, 1])
    inside = np.where(integer | bool(seed % 2), rng.integers(-3, 4, size), rng.uniform(-3, 3, size))
    lower, upper = inside - rng.integers(0, 5, size), inside + rng.integers(0, 5, size)
    lower, upper, rows = lower * 1.0, upper * 1.0, []
    if not boxed and rng.random() < 0.4:
        lower[rng.random(size) < 0.5], upper[rng.random(size) < 0.5] = -math.inf, math.inf
        if rng.random() < 0.5:  # a ball, so that the bounds can be derived
            squares = [[(numbers(size) + 9 * unit, 0.0)] * 2 for unit in np.eye(size)]
            ball = Function(np.zeros(size), 0.0, squares)
            rows.append((-math.inf, ball, ball.of(inside) + 50))
    for _ in range(rng.integers(0, 5)):
        row = function(rng.choice([0, 0, 1, 2, 3]))
        value = float(row.of(inside)) + (rng.random() < 0.1) * float(numbers(1)[0]) * 5
        below, above = value - rng.integers(0, 4), value + rng.integers(0, 4)
        sides = [(-math.inf, above), (below, math.inf), (value, value), (below, above)]
        low, high = sides[rng.choice(4, p=[0.35, 0.3, 0.2, 0.15])]
        rows.append((float(low), row, float(high)))
    kind = rng.random()
    objective = function(rng.integers(0, 4))
    if kind < 0.1:
        objective = None if kind < 0.05 else Function(np.zeros(size), 3.0, [])
    maximizing = bool(rng.random() < 0.4) and objective is not None
    columns = np.where(integer, 1.0, 10 ** (scaled * rng.uniform(-6, 6, size)))
    row_units = 10 ** (scaled * rng.uniform(-6, 6, len(rows)))
    return RandomModel(lower, upper, integer, objective, maximizing, rows, columns, row_units)


def model_with_points(seed, **kinds):
    """A random `Model` and feasible points of it. Around a single point, equalities stay."""
    case = random_model(seed, **kinds)
    points = case.sample(np.random.default_rng([seed, 1]), 1 if seed % 3 == 0 else 4)
    return case.admitting(points).to_model(), points / case.column_units


def value_at(model, point):
    """The objective, as a minimisation."""
    return model.objective.terms.value(list(point)) * (-1 if model.maximizing else 1)


def disagreement(case, result, peer):
    """What is wrong with our result, or None. Where the solvers differ, the points decide."""
    _, peer_objective, peer_point = peer
    sign = -1 if case.maximizing else 1
    if result.objective is not None:
        x = np.array(list(result.values.values())) * case.column_units
        if case.violation(x) > 1e-6 * (1 + np.abs(x).max()) ** 2:
            return f"the point is off by {case.violation(x):.3g}"
        value = float(case.objective.of([*map(Fraction, x)], Fraction)) if case.objective else 0.0
        if not math.isclose(value, result.objective, rel_tol=1e-9, abs_tol=1e-9):
            return f"the objective is {value}, not {result.objective}"
    if peer_point is not None and case.violation(peer_point) <= 1e-6:
        allowed = 1e-4 * max(1.0, abs(peer_objective))
        if sign * result.bound > sign * peer_objective + allowed:
            return f"SCIP's point, worth {peer_objective}, beats the bound {result.bound}"
    if result.status == "unbounded" and peer[0] in ("optimal", "infeasible"):
        return None if _improves_with_the_box(case) else f"SCIP says {peer[0]}, at {peer_objective}"
    return None


def _improves_with_the_box(case):
    """SCIP calls some unbounded models optimal. Inside a box it is reliable, so try two boxes."""
    near, far = (case.within(radius).solve_by_scip()[1] for radius in (1e2, 1e4))
    if near is None or far is None:
        return False
    return (far - near if case.maximizing else near - far) > 1


def both_loops_against_scip(cases, node_limits, method):
    """The faults, and how many solves ended with this method, and how many with a proof."""
    faults, used, proved = [], 0, 0
    for seed, case in enumerate(cases):
        peer = case.solve_by_scip(seconds=0.3)
        for backend, limit in zip(("auto", "glop"), node_limits, strict=True):
            result = case.to_model().solve(backend=backend, node_limit=limit)
            if fault := disagreement(case, result, peer):
                faults.append(f"seed {seed}, {backend}: {fault}")
            used += method in result.method
            proved += result.status.value in ("optimal", "infeasible")
    return faults, used, proved
