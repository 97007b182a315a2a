"""The statement that a relaxation gets of a model."""

from typing import NamedTuple

from glmp_core.errors import UnsupportedError
from glmp_core.lp.solver import LPContext
from glmp_core.modeling.model import Model
from glmp_core.modeling.printing import format_call
from glmp_core.presolve.reformulation.enclosures import Enclosures
from glmp_core.presolve.reformulation.flattening import Flattening
from glmp_core.presolve.reformulation.geometric import GeometricProgram
from glmp_core.presolve.reformulation.interning import Interned
from glmp_core.presolve.reformulation.logs import Logs
from glmp_core.presolve.reformulation.power_products import PowerProducts
from glmp_core.presolve.statement import Statement


class Curving(NamedTuple):
    """What presolve needs to state a model with curves."""

    lps: LPContext  # for the signs that follow only from the rows
    rewrites_products: bool = True  # in logs, and in place of the variables that name them


def restated(model: Model, curving: Curving | None) -> Statement:
    statement = Statement.of(model)
    if curving is not None:
        enclosures, interned = Enclosures(statement, curving.lps), Interned()
        if curving.rewrites_products:
            if GeometricProgram(statement, PowerProducts(enclosures, interned, {})).restate():
                enclosures = Enclosures(statement, curving.lps)
            Logs(statement, enclosures, interned).restate()
        Flattening(statement, enclosures, interned).flatten()
    return statement


def refuse_curves(model: Model, relaxation: str) -> None:
    """For a relaxation that knows only products."""
    for terms in model.objective_and_rows:
        if not terms.is_polynomial:
            call = next(call for part in terms.walk() for call in part.calls)
            raise UnsupportedError(
                f"the relaxation {relaxation} knows only products, and the model has "
                f"{format_call(call, model.names)}; use the relaxation auto"
            )
