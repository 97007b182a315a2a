"""The compiled module. A misshapen array raises ValueError, and nothing is kept by reference."""

from glmp_core.arrays import Floats
from glmp_core.lp import LinearProgram

def instruction_sets() -> list[str]:
    """Those of "avx512", "avx2" and "portable" that this processor runs, the widest first."""

class Simplex:
    def __init__(self, lp: LinearProgram, instructions: str, /) -> None:
        """An empty name stands for the widest instruction set."""

    def set_numbers(self, lp: LinearProgram, with_matrix: bool, /) -> None:
        """Take the numbers of an LP of the same pattern."""

    def solve(
        self, start: object, cutoff: float, seconds: float
    ) -> tuple[str, Floats, Floats, bytes, int]:
        """The status, the point or primal ray, the duals or dual ray, the basis and the pivots."""
