"""The options of one solve, checked once."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from glmp_core.errors import OptionError
from glmp_core.lp.backend import Backend
from glmp_core.plugins import KINDS, load_plugin, unknown_name
from glmp_core.relaxations.base import RelaxationBuilder
from glmp_core.search.branching import BranchingRule
from glmp_core.search.node_selection import NodeSelection
from glmp_core.search.tree import Rules
from glmp_core.tolerances import Tolerances

# Bounds are charged for rounding, so a gap of zero stands for this one.
LEAST_GAP = 1e-12

DEFAULTS: dict[str, Any] = {
    "backend": "auto",
    "relaxation": "auto",
    "branching": "auto",
    "node_selection": "auto",
    "gap_rel": 1e-6,
    "gap_abs": 1e-6,
    "feasibility_tol": 1e-6,
    "time_limit": math.inf,
    "node_limit": math.inf,
    "is_plain": False,
}
PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "paper": {
        "relaxation": "two-phase",
        "branching": "longest-edge",
        "node_selection": "best-bound",
        "gap_rel": 0.0,
        "gap_abs": 1e-8,
        "feasibility_tol": 1e-8,
        "is_plain": True,
    },
}


@dataclass(frozen=True, kw_only=True)
class Options:
    backend: Backend
    relaxation: RelaxationBuilder
    branching: BranchingRule
    node_selection: NodeSelection
    gap_rel: float
    gap_abs: float
    feasibility_tol: float
    time_limit: float
    node_limit: float
    is_plain: bool  # no presolve, local search or range reduction
    has_default_gap_abs: bool

    @classmethod
    def resolve(cls, preset: str | None = None, **given: Any) -> "Options":
        """What is not given, or given as None, comes from the preset and then the defaults."""
        if preset is not None and (not isinstance(preset, str) or preset not in PRESETS):
            raise OptionError(unknown_name("preset", str(preset), list(PRESETS)))
        chosen = DEFAULTS | PRESETS[preset or "default"]
        chosen["has_default_gap_abs"] = given.get("gap_abs") is None
        chosen |= {name: value for name, value in given.items() if value is not None}
        _require(chosen, "gap_rel", "a number from 0 to 1", 0.0, 1.0)
        _require(chosen, "gap_abs", "a finite number, at least 0", 0.0, 1e300)
        _require(chosen, "feasibility_tol", "a number above 0 and at most 0.1", 1e-300, 0.1)
        _require(chosen, "time_limit", "a number of seconds, at least 0", 0.0, math.inf)
        _require(chosen, "node_limit", "a whole number, at least 0", 0.0, math.inf, is_whole=True)
        if not (chosen["gap_rel"] or chosen["gap_abs"]):
            chosen["gap_abs"] = LEAST_GAP
        chosen["gap_rel"] = max(chosen["gap_rel"], LEAST_GAP)
        return cls(**chosen | {kind: load_plugin(kind, chosen[kind]) for kind in KINDS})

    @property
    def tolerances(self) -> Tolerances:
        return Tolerances(
            gap_rel=self.gap_rel,
            gap_abs=self.gap_abs,
            feasibility_tol=self.feasibility_tol,
            follows_scale=self.has_default_gap_abs,
        )

    @property
    def rules(self) -> Rules:
        return Rules(self.branching, self.node_selection, self.is_plain)


def _require(
    chosen: dict[str, Any], name: str, kind: str, least: float, most: float, is_whole: bool = False
) -> None:
    value = chosen[name]
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and least <= value <= most) or (
        is_whole and not (isinstance(value, Integral) or value == math.inf or value % 1 == 0)
    ):
        raise OptionError(f"{name} must be {kind}, not {value!r}")
    chosen[name] = float(value) if value < 1e308 else math.inf
