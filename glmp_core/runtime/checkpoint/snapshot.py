"""A search at one moment, in terms of the user's model alone."""

import math
from dataclasses import dataclass

import numpy as np

from glmp_core.arrays import Floats, Ints, SparseMatrix


@dataclass(frozen=True, eq=False)
class Meaning:
    """What boxes bound: forms @ (the model's variables, then the listed factors of the model)."""

    forms: SparseMatrix
    factors: list[str]  # their fingerprints


@dataclass(frozen=True, eq=False, kw_only=True)
class Snapshot:
    """A feasible point is worth at least `floor`, or lies in a box whose bound it does not beat.

    Values are those of a minimisation: the objective's, negated if the model maximises.
    """

    model: str  # its fingerprint
    point: list[float] | None
    bound: float  # on every feasible point, whatever becomes of the boxes
    floor: float
    meaning: Meaning
    lower: Floats  # a row for each box, and a column for each form
    upper: Floats
    bounds: Floats
    depths: Ints
    nodes: int  # solved in all runs so far

    @classmethod
    def at_outset(cls, model: str, variables: int) -> "Snapshot":
        """One box that bounds nothing."""
        return cls(
            model=model,
            point=None,
            bound=-math.inf,
            floor=math.inf,
            meaning=Meaning(SparseMatrix.empty((0, variables)), []),
            lower=np.zeros((1, 0)),
            upper=np.zeros((1, 0)),
            bounds=np.array([-math.inf]),
            depths=np.zeros(1, dtype=np.intp),
            nodes=0,
        )
