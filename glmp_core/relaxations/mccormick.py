"""McCormick's envelopes on the products as they stand."""

from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import BuildContext, Relaxation
from glmp_core.relaxations.envelopes import Envelopes


class McCormick:
    """One column for each distinct product, between its four envelope planes."""

    knows_curves = True

    def build(self, problem: Problem, context: BuildContext) -> Relaxation:
        return Envelopes(problem, "mccormick")
