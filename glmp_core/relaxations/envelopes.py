"""The relaxation behind `mccormick`, `spectral`, `rlt` and `auto`.

These differ only in how they rewrite the problem first.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from glmp_core.arrays import Bools, Floats, SparseMatrix, marked, sum_by
from glmp_core.lp.program import LinearProgram
from glmp_core.presolve.fbbt import FBBT
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Assessment, Box, Directions, Relaxation
from glmp_core.relaxations.cones import Cones
from glmp_core.relaxations.envelope_lp import EnvelopeLP
from glmp_core.relaxations.monomials import Monomials
from glmp_core.relaxations.planes import Planes
from glmp_core.relaxations.tangents import Remainder, TangentPoints
from glmp_core.relaxations.violations import Violations

# A convex square is split only when nothing else is left: moving the tangents is cheaper.
CONVEX_SHARE = 1e-3
# Over a wider root box, rounding would eat all that a proof says outside its own box.
TAME_END = 1e7


class Envelopes(Relaxation):
    """Bounds every product and curve of a problem, with each form as a variable of its own.

    Variables from `stated` on are helpers, which are never split. With `lazy`, a product gets
    its estimators only once both factors have been seen to need them.
    """

    is_anchored = False  # whether each box's convex program places the remainders' tangents

    def __init__(
        self,
        problem: Problem,
        description: str,
        *,
        remainders: Sequence[Remainder] = (),
        stated: int | None = None,
        lazy: bool = False,
    ) -> None:
        self.description = f"{description}, curves" if problem.curves else description
        if problem.curves and len(problem.products.row) == 0:
            self.description = "curves"
        self._again = partial(
            type(self), description=description, remainders=remainders, stated=stated, lazy=lazy
        )
        self._with_forms = problem
        self.cones = cones = Cones.of(problem.lifted)
        self.problem = lifted = cones.rest if cones else problem.lifted
        if cones:
            is_alone = len(lifted.products.row) == 0 and not problem.curves
            self.description = "cones" if is_alone else f"{self.description}, cones"
        self._operands, self._remainders = problem.operands, remainders
        self.monomials = monomials = Monomials(lifted)
        left, right = monomials.left, monomials.right
        below = monomials.needs_below & ~monomials.is_square
        self._planes = Planes.of(left, right, below, monomials.needs_above, lifted.size)
        self._is_awake = np.full(lifted.size, not lazy)

        stated = problem.size if stated is None else stated
        nonconvex = marked(np.concatenate([self._planes.left, self._planes.right]), lifted.size)
        for remainder in remainders:
            nonconvex[remainder.variables] = False
        if curves := (self.lp.curves if problem.curves else None):
            nonconvex[curves.argument[~curves.is_convex]] = True
        is_users = ~problem.definitions.is_defined(problem.size)[:stated]
        # Propagation through dense forms costs as much as an LP and finds next to nothing.
        is_small = len(lifted.linear.values) < 200 and not problem.definitions
        splits_variables = (nonconvex[:stated] & is_users).any() or lifted.integer.any()
        self.propagates = bool(splits_variables or is_small or problem.definitions)
        self._fbbt: FBBT | None = None
        # A solved component is fixed only for its point. A saved box must hold its other values.
        is_free = lifted.lower < lifted.upper
        is_direction = is_free & (lifted.integer | splits_variables | is_small)
        is_direction |= problem.lifted.is_factor
        is_direction[stated : problem.size] = False
        is_direction[problem.size :] = True
        columns = np.flatnonzero(is_direction)
        forms = problem.operands.take_rows(columns)
        self.directions = Directions(
            columns,
            SparseMatrix((len(columns), stated), forms.rows, forms.columns, forms.values),
            Box(lifted.lower[columns], lifted.upper[columns]),
            nonconvex[columns],
            marked(curves.argument[curves.signed.is_scale_free], lifted.size)[columns]
            if curves
            else None,
        )
        self.violations = Violations(lifted, monomials, is_direction)
        is_tame = np.abs(self.directions.root).max(initial=0.0) < TAME_END
        self.has_global_proofs = bool(
            is_tame and monomials.is_inline.all() and not (curves or cones)
        )

    def with_directions(self, forms: SparseMatrix) -> "Envelopes":
        """The same relaxation, with boxes that bound these forms of the variables too."""
        problem = self._with_forms
        return self._again(replace(problem, forms=SparseMatrix.stacked(problem.forms, forms)))

    @cached_property
    def lp(self) -> EnvelopeLP:
        is_kept = self._is_kept()
        planes = self._planes.only(is_kept[self._planes.product])
        squares = np.flatnonzero(self.monomials.is_convex & is_kept)
        return EnvelopeLP(
            self.problem, self.monomials, planes, squares, self._remainders, self.cones
        )

    def _is_kept(self) -> Bools:
        """The products that have their estimators."""
        monomials, is_awake = self.monomials, self._is_awake
        is_kept: Bools = is_awake[monomials.left] & is_awake[monomials.right] | monomials.is_inline
        return is_kept

    def _wake_up(self, variables: Bools) -> None:
        self._is_awake |= variables
        vars(self).pop("lp", None)

    def _bounds(self, box: Box) -> Box:
        """The box over all variables."""
        if len(box.lower) == self.problem.size:
            return box
        lower, upper = self.problem.lower.copy(), self.problem.upper.copy()
        lower[self.directions.columns], upper[self.directions.columns] = box
        return Box(lower, upper)

    def _focus(self, bounds: Box, focus: object) -> TangentPoints:
        if isinstance(focus, TangentPoints) and len(focus.centres) == len(self.lp.squares):
            return focus
        middle = (bounds.lower + bounds.upper) / 2
        middle = np.where(np.isfinite(middle), middle, np.clip(0.0, *bounds))
        curves = self.lp.curves and self.lp.curves.first_focus(*bounds, None)
        cones = self.cones and self.cones.first_focus(None)
        return self._focus_on(bounds, middle)._replace(curves=curves, cones=cones)

    def _focus_on(self, bounds: Box, point: Floats) -> TangentPoints:
        centres = self.lp.tangents.centres_at(point)
        anchors = tuple(point[remainder.variables] for remainder in self._remainders)
        reaches = self.lp.tangents.first_reaches(*bounds, centres)
        curves = self.lp.curves and self.lp.curves.first_focus(*bounds, point)
        cones = self.cones and self.cones.first_focus(point)
        return TangentPoints(centres, reaches, anchors, curves, cones)

    def focus_on(self, box: Box, x: Floats) -> TangentPoints:
        padded = np.concatenate([x, np.zeros(self._operands.shape[1] - len(x))])
        return self._focus_on(self._bounds(box), self._operands.times(padded))

    def wake_all(self) -> bool:
        """Give every product its estimators. False if all had them."""
        if self._is_awake.all():
            return False
        self._wake_up(~self._is_awake)
        return True

    def widened(self, box: Box, focus: object) -> TangentPoints | None:
        bounds = self._bounds(box)
        if self.wake_all():
            return self._focus(bounds, None)
        focus = self._focus(bounds, focus)
        reaches = self.lp.tangents.wider_reaches(*bounds, focus.reaches)
        curves = self.lp.curves and self.lp.curves.wider_focus(*bounds, focus.curves)
        cones = self.cones and self.cones.wider_focus(focus.cones)
        if reaches is None and curves is None and cones is None:
            return None
        reaches = focus.reaches if reaches is None else reaches
        return focus._replace(
            reaches=reaches, curves=curves or focus.curves, cones=cones or focus.cones
        )

    def linear_program(self, box: Box, focus: object) -> LinearProgram:
        bounds = self._bounds(box)
        return self.lp.linear_program(*bounds, self._focus(bounds, focus), self.has_global_proofs)

    def tightened(self, box: Box, cutoff: float) -> Box | None:
        if not self.propagates:
            return box
        self._fbbt = self._fbbt or FBBT(self._with_forms.lifted)
        bounds = self._fbbt.tighten(*self._bounds(box), cutoff, rounds=4)
        columns = self.directions.columns
        return bounds and Box(bounds[0][columns], bounds[1][columns])

    def assess(
        self, box: Box, focus: object, point: Floats, duals: Floats, accuracy: float
    ) -> Assessment:
        bounds, lp, columns = self._bounds(box), self.lp, self.directions.columns
        focus = self._focus(bounds, focus)
        weights = np.concatenate([[1.0], -duals])  # of the rows in the Lagrangian
        misses = lp.misses(*bounds, point)
        is_short = marked(lp.squares, len(misses)) & (misses > 0)  # of a tangent
        if lp.curves:
            curve_misses, is_curve_short = lp.curves.misses(point)
            misses, is_short = np.append(misses, curve_misses), np.append(is_short, is_curve_short)
        scores = self.violations.scores(point, weights, misses, self._remainders)
        convex_scores = scores * is_short
        scores -= (1 - CONVEX_SHARE) * convex_scores
        refinable = float(convex_scores.sum())
        for remainder, anchor in zip(self._remainders, focus.anchors, strict=True):
            refinable += abs(weights[remainder.row]) * remainder.shortfall(anchor, point)

        count = len(lp.squares) + (len(lp.curves.with_pieces) if lp.curves else 0)
        is_violated = convex_scores * count > accuracy
        of_curves = is_violated[self.monomials.count :]
        of_cones, cones = np.zeros(self.problem.size), None
        if self.cones:
            size = float(self.problem.magnitudes(point[: self.problem.size])[0])
            of_cones, cones = self.cones.assess(point, weights, focus.cones, accuracy, size)
            refinable += float(of_cones.sum())
        focus = TangentPoints(
            lp.tangents.centres_at(point),
            lp.tangents.next_reaches(point, focus.reaches, is_violated[lp.squares]),
            tuple(point[remainder.variables] for remainder in self._remainders),
            lp.curves and lp.curves.next_focus(point, focus.curves.reaches, of_curves),
            cones,
        )
        if self._wake(bounds, point, misses, scores):
            refinable, focus = np.inf, self._focus_on(bounds, point)
        errors = (self.violations.on_factors(scores, bounds) + CONVEX_SHARE * of_cones)[columns]
        return Assessment(errors, refinable, focus)

    def curvature(self, duals: Floats) -> Floats:
        return self.lp.curvature(np.concatenate([[1.0], -duals]))[self.directions.columns]

    def _wake(self, bounds: Box, point: Floats, misses: Floats, scores: Floats) -> bool:
        """Add the estimators that would have cut off a real share of the point's error."""
        if self._is_awake.all():
            return False
        is_asleep = ~self._is_kept()
        planes = self._planes.only(is_asleep[self._planes.product])
        squares = np.flatnonzero(self.monomials.is_convex & is_asleep)
        missed = misses[planes.product]
        is_cut = planes.sign * (missed - planes.gaps(*bounds, point)) > 0.1 * np.abs(missed)
        cut = np.concatenate([planes.product[is_cut], squares[misses[squares] > 0]])
        cut = cut[scores[cut] > 0]
        if scores[cut].sum() <= 0.1 * scores.sum():
            return False
        factors = np.concatenate([self.monomials.left[cut], self.monomials.right[cut]])
        blame = sum_by(factors, np.tile(scores[cut], 2), len(self._is_awake))
        self._wake_up(blame > 0)
        return True
