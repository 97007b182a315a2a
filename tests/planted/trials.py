"""One seeded model, solved and judged."""

import random
from typing import NamedTuple

from glmp_core import solve
from planted import curves, polynomials, products
from planted.judge import false_claim
from planted.typed import WAYS

KINDS = {
    "decimals": polynomials.decimals,
    "squares": polynomials.squares,
    "whole": polynomials.whole,
    "long-sums": polynomials.long_sums,
    "integer-products": polynomials.integer_products,
    "curves": curves.curves,
    "open-curves": curves.open_curves,
    "whole-curves": curves.whole_curves,
    "products": products.products,
    "chains": products.chains,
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


def trial(kind, seed, **options):
    typed = drawn(kind, seed)
    is_proof_due, rival = curves.solve_by_scip(typed) if kind == "curves" else (True, None)
    try:
        model = WAYS[way_of(seed)](typed)
        result = solve(model, node_limit=typed.node_limit, time_limit=20, **options)
    except Exception as error:
        return Trial(kind, seed, f"crash: {type(error).__name__}: {error}", None)
    is_open = is_proof_due and not typed.has_poles and result.status not in PROOFS
    doubt = f"{result.status.value}: {result.message}" if is_open else None
    return Trial(kind, seed, false_claim(typed, result, rival), doubt)
