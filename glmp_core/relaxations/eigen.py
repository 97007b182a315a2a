"""A block as a signed sum of squares of its eigen-directions."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from glmp_core.arrays import Floats, SparseMatrix
from glmp_core.relaxations.blocks import Block
from glmp_core.relaxations.tangents import Remainder

# Eigenvalues below this share of the largest are what rounding a low-rank matrix leaves.
MINOR = 1e-4
# Up to this many minor eigenvalues are kept as squares like any other.
FEW = 6
LARGEST_EXACT_RANK = 40


@dataclass(frozen=True, eq=False)
class Spectrum:
    """block = sum of weights * (directions @ x)^2 + remainder + diagonal @ x^2, within `charge`.

    x is the block's variables.
    """

    block: Block
    weights: Floats
    directions: Floats
    charge: float
    remainder: Remainder | None = None
    diagonal: Floats | None = None

    @property
    def concave_count(self) -> int:
        """The squares that must be branched on."""
        return int((self.block.sense * self.weights <= 0).sum())

    def forms(self) -> SparseMatrix:
        local = SparseMatrix.from_dense(self.directions)
        shape = (len(self.weights), self.block.problem.size)
        return SparseMatrix(shape, local.rows, self.block.variables[local.columns], local.values)


def spectrum(block: Block, allowance: float) -> Spectrum:
    """Decompose with each variable scaled by its range. Nothing is dropped without a charge."""
    lower, upper = block.problem.lower[block.variables], block.problem.upper[block.variables]
    core = block.core()
    if len(block.variables) > len(block.operands):
        # A thin QR keeps the work linear in the number of variables.
        units = _units(lower, upper)
        basis, triangle = np.linalg.qr((block.factors() * units).T)
        values, vectors = np.linalg.eigh(triangle @ core @ triangle.T)
        vectors = basis @ vectors
    else:
        if block.has_forms:
            core = block.factors().T @ core @ block.factors()
        units = _units(lower, upper)
        values, vectors = np.linalg.eigh(core * units * units[:, None])
    order = np.argsort(np.abs(values))
    values, vectors = values[order], vectors.T[order]
    # Entries this small are the decomposition's own rounding, and would only fill the LP.
    directions = np.where(np.abs(vectors) > 1e-16, vectors, 0.0) / units

    minor = int((np.abs(values) <= MINOR * np.abs(values[-1])).sum())
    reach = np.abs(directions[:minor]) @ np.minimum(np.maximum(-lower, upper), 1e100)
    charges = np.cumsum((np.abs(values[:minor]) + 1e-100) * reach**2)
    dropped = int((charges <= allowance).sum())
    charge = float(charges[dropped - 1]) if dropped else 0.0
    if dropped < minor and len(core) <= LARGEST_EXACT_RANK:
        zeros = min(minor, len(values) - _exact_rank(core))
        dropped, charge = (zeros, 0.0) if zeros > dropped else (dropped, charge)
    if minor - dropped <= FEW or block.sense == 0 or not block.is_bounded:
        return _with_unit_weights(block, values[dropped:], directions[dropped:], charge)

    # R = (R + shift I) - shift I: the first part has a tangent, the second has secants.
    rest = block.sense * values[:minor]
    shift = 1.01 * max(-rest.min(), 0.0)
    matrix = (directions[:minor].T * rest) @ directions[:minor] + np.diag(shift / units**2)
    remainder = Remainder(block.row, block.sense, block.variables, matrix)
    major = _with_unit_weights(block, values[minor:], directions[minor:], 0.0)
    diagonal = -block.sense * shift / units**2
    return Spectrum(block, major.weights, major.directions, 0.0, remainder, diagonal)


def _with_unit_weights(block: Block, values: Floats, directions: Floats, charge: float) -> Spectrum:
    """Scale each direction to a largest entry of one, so that equal ones share a column."""
    largest = np.abs(directions).max(axis=1, initial=0.0)
    directions = directions / largest[:, None]
    whole = np.round(directions)
    directions = np.where((whole != 0) & (np.abs(directions - whole) < 1e-15), whole, directions)
    return Spectrum(block, values * largest**2, directions, charge)


def _units(lower: Floats, upper: Floats) -> Floats:
    """The ranges, kept within a factor of the typical one so that no direction loses digits."""
    widths = upper - lower
    known = widths[(widths > 0) & (widths < np.inf)]
    if len(known) < len(widths):
        return np.ones(len(widths))
    typical = np.exp(np.log(known).mean())
    units: Floats = np.clip(widths / typical, 1 / 30, 30)
    return units


def _exact_rank(matrix: Floats) -> int:
    rows, rank = [[Fraction(entry) for entry in row] for row in matrix.tolist()], 0
    while rows := [row for row in rows if any(row)]:
        pivot, rank = rows.pop(), rank + 1
        column = next(j for j, entry in enumerate(pivot) if entry)
        ratios = [row[column] / pivot[column] for row in rows]
        rows = [
            [a - ratio * b for a, b in zip(row, pivot, strict=True)] if ratio else row
            for row, ratio in zip(rows, ratios, strict=True)
        ]
    return rank
