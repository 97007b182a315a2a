"""How near to optimal and to feasible an answer must be."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tolerances:
    gap_rel: float
    gap_abs: float
    feasibility_tol: float
    follows_scale: bool = False  # nobody chose gap_abs, so it shrinks with a tiny objective

    def gap_at(self, objective: float) -> float:
        """How far below this objective a bound may be and still prove it."""
        return max(self.gap_abs, self.gap_rel * abs(objective) if math.isfinite(objective) else 0.0)
