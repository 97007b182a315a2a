"""A block as a signed sum of squares of its eigen-directions."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from glmp_core.arrays import EPSILON, Floats, SparseMatrix
from glmp_core.relaxations.blocks import Block
from glmp_core.relaxations.tangents import Remainder

# Eigenvalues below this share of the largest are what rounding a low-rank matrix leaves.
MINOR = 1e-4
# Up to this many minor eigenvalues are kept as squares like any other.
FEW = 6
# An eigenvalue is known if it is this many times its rounding error.
TRUSTED = 1e3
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


def spectrum(block: Block, allowance: float) -> Spectrum | None:
    """Decompose with each variable scaled by its range. Nothing is dropped without a charge.

    None if rounding hides an eigenvalue that matters.
    """
    lower, upper = block.problem.lower[block.variables], block.problem.upper[block.variables]
    units = units_of(lower, upper)
    values, vectors, noise = _decomposed(block, units)
    # Entries this small are the decomposition's own rounding, and would only fill the LP.
    directions = np.where(np.abs(vectors) > 1e-16, vectors, 0.0) / units

    minor = int((np.abs(values) <= MINOR * np.abs(values[-1])).sum())
    reach = np.abs(directions[:minor]) @ np.minimum(np.maximum(-lower, upper), 1e100)
    charges = np.cumsum((np.abs(values[:minor]) + noise) * reach**2)
    dropped = int((charges <= allowance).sum())
    charge = float(charges[dropped - 1]) if dropped else 0.0
    if (np.abs(values[dropped:]) < TRUSTED * noise).any():
        if (zeros := len(values) - _exact_rank(block)) > dropped:
            dropped, charge = zeros, 0.0
        is_hidden = (np.abs(values[dropped:]) < TRUSTED * noise).any()
        if is_hidden and (block.sense == 0 or not block.is_bounded):
            return None
    values = values - block.sense * noise  # each square errs to the safe side
    if minor - dropped <= FEW or block.sense == 0 or not block.is_bounded:
        return with_unit_weights(block, values[dropped:], directions[dropped:], charge)

    # R = (R + shift I) - shift I: the first part has a tangent, the second has secants.
    rest = block.sense * values[:minor]
    shift = 1.01 * max(-rest.min(), 0.0)
    matrix = (directions[:minor].T * rest) @ directions[:minor] + np.diag(shift / units**2)
    remainder = Remainder(block.row, block.sense, block.variables, matrix)
    major = with_unit_weights(block, values[minor:], directions[minor:], 0.0)
    diagonal = -block.sense * shift / units**2
    return Spectrum(block, major.weights, major.directions, 0.0, remainder, diagonal)


def _decomposed(block: Block, units: Floats) -> tuple[Floats, Floats, float]:
    """The eigenvalues by size, their vectors as rows, and how far rounding may have moved them."""
    core = block.core()
    if not block.has_forms:
        values, vectors = np.linalg.eigh(core * units * units[:, None])
        magnitude = np.abs(values).max()
    else:
        # A thin QR keeps the work linear in the number of variables.
        basis, triangle = np.linalg.qr((block.factors() * units).T)
        values, vectors = np.linalg.eigh(triangle @ core @ triangle.T)
        vectors, sizes = basis @ vectors, np.abs(triangle)
        magnitude = np.linalg.norm(sizes @ np.abs(core) @ sizes.T)
    order = np.argsort(np.abs(values))
    return values[order], vectors.T[order], float(4 * EPSILON * magnitude) + 1e-300


def with_unit_weights(block: Block, values: Floats, directions: Floats, charge: float) -> Spectrum:
    """Scale each direction to a largest entry of one, so that equal ones share a column."""
    largest = np.abs(directions).max(axis=1, initial=0.0)
    directions = directions / largest[:, None]
    whole = np.round(directions)
    directions = np.where((whole != 0) & (np.abs(directions - whole) < 1e-15), whole, directions)
    return Spectrum(block, values * largest**2, directions, charge)


def units_of(lower: Floats, upper: Floats) -> Floats:
    """The ranges, kept within a factor of the typical one so that no direction loses digits."""
    widths = upper - lower
    known = widths[(widths > 0) & (widths < np.inf)]
    if len(known) < len(widths):
        return np.ones(len(widths))
    typical = np.exp(np.log(known).mean())
    units: Floats = np.clip(widths / typical, 1 / 30, 30)
    return units


def _exact_rank(block: Block) -> int:
    """The rank in fractions, or where that would take too long, a number that is no less."""
    operands, variables = len(block.operands), len(block.variables)
    if operands > LARGEST_EXACT_RANK:
        return min(operands, variables)
    exact = np.vectorize(Fraction, otypes=[object])
    matrix = exact(block.core())
    if block.has_forms and variables <= LARGEST_EXACT_RANK:
        factors = exact(block.factors())
        matrix = factors.T @ matrix @ factors
    rows, rank = matrix.tolist(), 0
    while rows := [row for row in rows if any(row)]:
        pivot, rank = rows.pop(), rank + 1
        column = next(j for j, entry in enumerate(pivot) if entry)
        ratios = [row[column] / pivot[column] for row in rows]
        rows = [
            [a - ratio * b for a, b in zip(row, pivot, strict=True)] if ratio else row
            for row, ratio in zip(rows, ratios, strict=True)
        ]
    return rank
