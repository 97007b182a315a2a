"""One seeded model, solved and judged."""

import random
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

from glmp_core import solve
from glmp_core.runtime import trials
from planted import curves, polynomials, products
from planted.judge import dispute, false_claim
from planted.typed import WAYS

KINDS = {
    "decimals": polynomials.decimals,
    "squares": polynomials.squares,
    "whole": polynomials.whole,
    "long-sums": polynomials.long_sums,
    "integer-products": polynomials.integer_products,
    "quadratics": polynomials.quadratics,
    "mixed": polynomials.mixed,
    "curves": curves.curves,
    "open-curves": partial(curves.opened, curves.curves),
    "whole-curves": curves.whole_curves,
    "products": products.products,
    "chains": products.chains,
    "open-chains": partial(curves.opened, products.chains),
    "geometric": products.geometric,
    "named": products.named,
    "open-named": partial(curves.opened, products.named),
}
PROOFS = ("optimal", "infeasible", "unbounded")


class Trial(NamedTuple):
    kind: str
    seed: int
    fault: str | None  # a false claim, or a crash
    doubt: str | None  # why there is no proof, where one is due

    def __str__(self):
        return f"{self.kind} {self.seed}, in {way_of(self.seed)}: {self.fault or self.doubt}"


def drawn(kind, seed):
    return KINDS[kind](random.Random(f"{kind} {seed}"))


def way_of(seed):
    """Half of the models are typed in Python."""
    return ["Python", ".glmp", "Python", ".glmp without labels"][seed % 4]


def trial(kind, seed, backends=(None,)):
    """Each backend's result is judged, and the others' are held against the first one's."""
    typed = drawn(kind, seed)
    is_proof_due, rival = curves.solve_by_scip(typed) if kind == "curves" else (True, None)
    # Trees this small would never get to the cuts and the other relaxations.
    schedule = (1, 4, 1e3, 1e4) if kind == "quadratics" else trials.SCHEDULE
    limits = {"node_limit": typed.node_limit, "time_limit": 20}
    try:
        model = WAYS[way_of(seed)](typed)
        with patch.object(trials, "SCHEDULE", schedule):
            first, *others = (solve(model, backend=backend, **limits) for backend in backends)
    except Exception as error:
        return Trial(kind, seed, f"crash: {type(error).__name__}: {error}", None)
    faults = [false_claim(typed, result, rival) for result in (first, *others)]
    faults += [dispute(typed, first, other) for other in others]
    is_open = is_proof_due and not typed.has_poles and first.status not in PROOFS
    doubt = f"{first.status.value}: {first.message}" if is_open else None
    return Trial(kind, seed, next(filter(None, faults), None), doubt)
