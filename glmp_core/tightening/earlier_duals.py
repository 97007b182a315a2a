"""Range reduction by earlier LPs' duals, after Lagrangian variable bounds (Gleixner et al. 2017).

Where a box enters the LP only through bounds and secants, one LP's duals bound every box.
Each set says: objective >= constant + slopes @ v - curvatures @ v^2, for the directions' values v.
That is concave and separable, so over a box each direction's term is least at an end.
"""

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.relaxations.base import Box
from glmp_core.tightening.reduced_cost_fixing import Proof

MOST_NUMBERS = 10_000  # the newest proofs are kept, up to this many slopes in all
STRONGEST = 24  # the proofs that trim a box
ROUNDS = 3
WORTHWHILE_TRIM = 0.05
ROUNDING = 1e-13
INWARDS = np.array([1.0, -1.0])[:, None, None]  # arrays here run over end, direction and proof


class EarlierDuals:
    def __init__(self, root: Box) -> None:
        self._reach = np.maximum(-root.lower, root.upper)
        capacity = max(MOST_NUMBERS // len(root.lower), 1)
        self._constants = np.zeros(capacity)
        self._slopes, self._curvatures = np.zeros((2, len(root.lower), capacity))
        self._added = 0

    def add(self, proof: Proof) -> None:
        (lower, upper), reduced, curvature = proof.box, proof.reduced, proof.curvature
        constant = proof.bound - reduced @ np.where(reduced > 0, lower, upper)
        magnitude = abs(proof.bound) + (np.abs(reduced) + 4 * curvature * self._reach) @ self._reach
        slot = self._added % len(self._constants)
        self._constants[slot] = constant - curvature @ (lower * upper) - ROUNDING * magnitude
        self._slopes[:, slot] = reduced + curvature * (lower + upper)
        self._curvatures[:, slot] = curvature
        self._added += 1

    def trimmed(self, box: Box, cutoff: float) -> Box | None:
        """The box without the ends where some proof reaches the cutoff; None if that is all."""
        count = min(self._added, len(self._constants))
        if count == 0 or cutoff == np.inf:
            return box
        rooms = cutoff - self._constants[:count]
        slopes, curvatures = self._slopes[:, :count], self._curvatures[:, :count]
        ends = np.array(box)[:, :, None]
        for _ in range(ROUNDS):
            terms = (slopes - curvatures * ends) * ends
            least = np.minimum(terms[0], terms[1])
            left = rooms - least.sum(axis=0)
            if left.min() <= 0:
                return None
            excess = terms - (least + left)
            if len(rooms) > STRONGEST:
                kept = np.argpartition(-excess.max(axis=(0, 1)), STRONGEST)[:STRONGEST]
                rooms, excess = rooms[kept], excess[:, :, kept]
                slopes, curvatures = slopes[:, kept], curvatures[:, kept]
            trims = _trims(excess, INWARDS * (2 * curvatures * ends - slopes), curvatures)
            widths = ends[1] - ends[0]
            if (trims[0] + trims[1] > widths).any():
                return None
            ends = ends + INWARDS * trims
            if not (trims > WORTHWHILE_TRIM * widths).any():
                break
        return Box(ends[0, :, 0], ends[1, :, 0])


def _trims(excess: Floats, fall: Floats, curvatures: Floats) -> Floats:
    """The farthest distance t from each end at which excess - fall t - curvature t^2 is zero."""
    root = np.sqrt(fall * fall + 4 * curvatures * excess)
    distances = np.where(fall > 0, 2 * excess / (fall + root), (root - fall) / (2 * curvatures))
    trims: Floats = distances.max(axis=2, keepdims=True, where=excess > 0, initial=0.0)
    return trims * (1 - 1e-9)
