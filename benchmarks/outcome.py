"""What a solver reported for one problem, and whether that can be right."""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations

# Published optima and other solvers' points come with feasibility tolerances of their own.
TOLERANCE = 1e-4
PROOFS = ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True)
class Outcome:
    """The status is a proof, a limit, `refused`, `refuted` or `crashed`."""

    status: str
    objective: float | None = None
    bound: float | None = None
    nodes: int = 0
    seconds: float = 0.0
    maximizing: bool = False
    message: str = ""
    point_fault: str = ""  # what is wrong with the point, where it was checked

    @property
    def proved(self) -> bool:
        return self.status in PROOFS


def own_fault(outcome: Outcome) -> str | None:
    """What is wrong with an outcome, whatever the right answer is."""
    if outcome.status == "crashed":
        return f"crash: {outcome.message}"
    if outcome.point_fault:
        return f"wrong point: {outcome.point_fault}"
    if outcome.status == "optimal" and outcome.objective is None:
        return "wrong answer: optimal without a point"
    return None


def fault(outcome: Outcome, status: str, optimum: float | None, unit: float = 1.0) -> str | None:
    """How an outcome contradicts the known status and optimum, if it does."""
    if found := own_fault(outcome):
        return found
    if outcome.status == "refused" != status:
        return f"wrong refusal: {outcome.message}"
    if outcome.status != status and (outcome.proved or status == "refused"):
        return f"wrong answer: expected {status}"
    if status == "infeasible" and outcome.objective is not None:
        return "wrong answer: a point, but expected infeasible"
    if status == "unbounded":
        optimum = math.inf if outcome.maximizing else -math.inf
    if optimum is None:
        return None
    better = partial(beats, maximizing=outcome.maximizing, unit=unit)
    if outcome.objective is not None and (
        better(outcome.objective, optimum)
        or (outcome.status == "optimal" and better(optimum, outcome.objective))
    ):
        return f"wrong answer: expected {optimum:.10g}"
    if outcome.bound is not None and better(optimum, outcome.bound):
        return f"wrong bound: it cuts off {optimum:.10g}"
    return None


def contradicts(witness: Outcome, claim: Outcome) -> bool:
    """Whether one solver found what another says cannot exist."""
    if witness.proved and claim.proved and witness.status != claim.status:
        return True
    if witness.objective is None:
        return False
    floors = [claim.bound, claim.objective if claim.status == "optimal" else None]
    return claim.status == "infeasible" or any(
        beats(witness.objective, floor, witness.maximizing) for floor in floors if floor is not None
    )


def disputes(outcomes: dict[str, Outcome]) -> list[str]:
    """What is wrong among the named outcomes for one problem."""
    found = [f"{name}: {wrong}" for name in outcomes if (wrong := own_fault(outcomes[name]))]
    return found + [
        f"{witness} contradicts {claim}"
        for witness, claim in permutations(outcomes, 2)
        if contradicts(outcomes[witness], outcomes[claim])
    ]


def unless_refuted(claim: Outcome, witness: Outcome) -> Outcome:
    """The claim, or the status `refuted` if the witness's point, which was checked, is better."""
    if not contradicts(replace(witness, status="feasible"), claim):
        return claim
    message = f"{claim.status} with the bound {claim.bound}, but {witness.objective} is attained"
    return replace(claim, status="refuted", objective=None, bound=None, message=message)


def beats(value: float, other: float, maximizing: bool, unit: float = 1.0) -> bool:
    """Whether a value is better than another by more than the tolerance. A NaN is never excused.

    The tolerance is relative down to the size `unit`, and absolute below it.
    """
    if value == other:
        return False
    lead = value - other if maximizing else other - value
    return not lead <= TOLERANCE * max(unit, min(abs(value), abs(other)))
