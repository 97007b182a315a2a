"""The compiled module. A misshapen array raises ValueError, and nothing is kept by reference."""

from typing import Any, Literal

from glmp_core.arrays import Floats
from glmp_core.lp import LinearProgram, SparseMatrix
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Box
from glmp_core.relaxations.envelopes import Envelopes
from glmp_native.loop import CompiledFrontier
from glmp_native.nodes import PlainNode

def instruction_sets() -> list[str]:
    """Those of "avx512", "avx2" and "portable" that this processor runs, the widest first."""

def method_for(matrix: SparseMatrix, /) -> Literal["dense", "lazy", "sparse", ""]:
    """The simplex that suits the matrix; empty if GLOP is likely to beat them all."""

def fits_dense(rows: int, columns: int, /) -> bool:
    """Whether every basis is small enough for the dense simplex."""

def suits_any_short_rows(long_rows: int, /) -> bool:
    """Whether a compiled simplex suits so many rows, however many planes join them."""

class Simplex:
    def __init__(self, lp: LinearProgram, instructions: str, /) -> None:
        """An empty name stands for the widest instruction set."""

    def set_numbers(self, lp: LinearProgram, with_matrix: bool, /) -> None:
        """Take the numbers of an LP of the same pattern."""

    def solve(
        self, start: object, cutoff: float, seconds: float
    ) -> tuple[str, Floats, Floats, bytes, int]:
        """The status, the point or primal ray, the duals or dual ray, the basis and the pivots."""

class LazySimplex(Simplex):
    """With row generation, for many short rows. It fails where too many of them are needed."""

class SparseSimplex(Simplex):
    """For large sparse LPs. It fails where an LP is unbounded, or its factors fill in."""

class Loop:
    """The open nodes, and all that works on them. Nodes come out as the fields of a PlainNode."""

    def __init__(
        self,
        problem: Problem,
        relaxation: Envelopes,
        rule: str,
        selection: str,
        instructions: str,
        /,
    ) -> None: ...
    def run(
        self, host: CompiledFrontier, most_nodes: float, seconds: float, time_left: float, /
    ) -> bool:
        """Work without the GIL until a limit or a better point. False if the next node is hard.

        The host has the pruner and the gap, judges points, and raises what is to stop the solve.
        """

    @property
    def counts(self) -> tuple[int, int, int, int]:
        """Nodes, splits, LPs and pivots."""

    @property
    def floor(self) -> float:
        """The least bound of all that the loop has given up."""

    @property
    def bound(self) -> float:
        """The least bound of the open nodes."""

    @property
    def is_root_hard(self) -> bool:
        """Whether the loop's last try of OBBT at the root failed."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> tuple[Any, ...]: ...
    def add(self, node: PlainNode, /) -> None: ...
    def add_packed(self, numbers: Floats, bases: bytes, /) -> None: ...
    def first(self, count: int, /) -> tuple[Floats, bytes, float]:
        """The two arrays of `PackedNodes` for the first nodes, and their least bound."""

    def drop_first(self, count: int, /) -> None: ...
    def prune(self, cutoff: float, /) -> None:
        """Give up each node whose bound reaches the cutoff."""

    def next(self, cutoff: float, /) -> tuple[Any, ...] | None:
        """The node to work on. It stays in the loop until it is replaced."""

    def replace(self, successors: list[PlainNode], /) -> None: ...
    def narrow_root(self, box: Box, /) -> None:
        """Give up all outside a box that holds every point below the cutoff."""

    def descend(self, x: Floats, /) -> Floats:
        """A local search from a point with its forms. Only while the host judges a start."""

    def linear_program(
        self, node: PlainNode, /
    ) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats, float]:
        """The node's LP, in the order of LinearProgram's fields, with the matrix's values."""
