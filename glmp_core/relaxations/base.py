"""What the search asks of a relaxation."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, SparseMatrix
from glmp_core.lp.program import LinearProgram
from glmp_core.lp.solver import LPContext
from glmp_core.presolve.problem import Problem


class Box(NamedTuple):
    """A range for each direction. Nobody writes to the arrays."""

    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class Directions:
    """The linear functions that a box bounds: LP column columns[k] equals forms[k] @ x.

    Every integer variable is one of them.
    """

    columns: Ints
    forms: SparseMatrix
    root: Box  # holds every feasible point
    nonconvex: Bools  # the relaxation is exact only once these ranges are narrow
    # Curves such as log and 1 / x are split at zero, and elsewhere by ratios and not by lengths.
    scale_free: Bools | None = None

    def integer_in(self, problem: Problem) -> Bools:
        """The directions that are integer variables."""
        return np.isin(self.columns, np.flatnonzero(problem.integer))


class Assessment(NamedTuple):
    """What keeps an LP's point from solving the problem, in the objective's unit."""

    errors: Floats  # for each direction: what splitting it could remove
    refinable: float = 0.0  # what another LP of this box, with the new focus, could remove
    focus: object = None  # picklable; comes back for this box and for its children
    point: Floats | None = None  # a better one than the LP's, if that has many optima


class Relaxation(ABC):
    """LPs that hold every feasible point of a box. Their first columns are the variables."""

    description: str
    directions: Directions
    # True if the root is finite and a box enters the LP only as the directions' own bounds and as
    # the secants behind `curvature`. One LP's duals then bound every other box too.
    has_global_proofs: bool = False

    @abstractmethod
    def linear_program(self, box: Box, focus: object) -> LinearProgram:
        """`focus` says where the LP should be most accurate. It is None at first.

        An offset of minus infinity says that the objective has no bound on this box.
        """

    @abstractmethod
    def assess(
        self, box: Box, focus: object, point: Floats, duals: Floats, accuracy: float
    ) -> Assessment:
        """Judge the solution of the last LP. Errors below `accuracy` do not matter."""

    def curvature(self, duals: Floats) -> Floats:
        """The objective is at least the bound from these duals plus, for each direction,

        curvature * (value - lower) * (upper - value).
        """
        return np.zeros(len(self.directions.columns))

    def focus_on(self, box: Box, x: Floats) -> object:
        """A focus on a point of the problem."""
        return None

    def widened(self, box: Box, focus: object) -> object:
        """A focus that may cure an unbounded LP, or None."""
        return None

    def tightened(self, box: Box, cutoff: float) -> Box | None:
        """A box around the feasible points with objective <= cutoff; None if there are none."""
        return box


@dataclass(frozen=True)
class BuildContext:
    lps: LPContext
    allowance: float  # the most by which a function may be loosened to simplify it


class RelaxationBuilder(Protocol):
    """The plugin that `solve` takes as `relaxation`.

    One that can bound `problem.curves` says so by an attribute `knows_curves = True`. Any other
    gets products alone, and a model with curves is refused.
    """

    def build(self, problem: Problem, context: BuildContext) -> Relaxation: ...
