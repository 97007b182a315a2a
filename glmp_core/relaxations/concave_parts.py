"""Blocks as one convex term minus a few squares, whose directions they share where they can.

Q + V' M V is semidefinite once M covers the Schur complement of Q in the directions V.
"""

from collections.abc import Sequence

import numpy as np

from glmp_core.arrays import EPSILON, Floats
from glmp_core.relaxations.blocks import Block
from glmp_core.relaxations.eigen import Spectrum, units_of, with_unit_weights
from glmp_core.relaxations.tangents import Remainder

# Shared directions may make the concave parts this many times as heavy as each block's own do.
DEAREST_SHARING = 2.0
SURPLUS = 1e-6  # each square weighs this share more than it must, so that the rest is definite


def split_spectra(parts: Sequence[Spectrum], allowance: float) -> list[Spectrum] | None:
    """For bounded blocks that are pushed one way. None if rounding would cost too much."""
    groups: dict[bytes, list[Spectrum]] = {}
    for part in parts:
        groups.setdefault(part.block.variables.tobytes(), []).append(part)
    found = [split for group in groups.values() for split in _split_group(group)]
    return found if all(split.charge <= allowance for split in found) else None


def _split_group(parts: Sequence[Spectrum]) -> list[Spectrum]:
    """The blocks have the same variables."""
    problem, variables = parts[0].block.problem, parts[0].block.variables
    units = units_of(problem.lower[variables], problem.upper[variables])
    matrices, noises = zip(*(pushed_down(part.block, units) for part in parts), strict=True)
    directions, weights = _concave_squares(matrices, noises, max(p.concave_count for p in parts))
    if len(parts) > 1:
        own = np.array([-np.linalg.eigvalsh(matrix).clip(max=0.0).sum() for matrix in matrices])
        shared = weights @ (directions**2).sum(axis=1)
        if not (shared <= DEAREST_SHARING * own + np.array(noises) / SURPLUS).all():
            return [split for part in parts for split in _split_group([part])]
    return [
        with_convex_rest(part.block, matrix, noise, directions, weight, units)
        for part, matrix, noise, weight in zip(parts, matrices, noises, weights, strict=True)
    ]


def pushed_down(block: Block, units: Floats) -> tuple[Floats, float]:
    """The block as if it were pushed down, in these units, and a bound on its rounding."""
    factors, core = block.factors() * units, block.sense * block.core()
    magnitude = np.linalg.norm(np.abs(factors).T @ np.abs(core) @ np.abs(factors))
    matrix = factors.T @ core @ factors
    return (matrix + matrix.T) / 2, float(32 * EPSILON * magnitude) + 1e-300


def _concave_squares(
    matrices: Sequence[Floats], noises: Sequence[float], count: int
) -> tuple[Floats, Floats]:
    """Directions as rows, and for each matrix the weights of their squares that make it convex."""
    basis = np.linalg.eigh(sum(q / noise for q, noise in zip(matrices, noises, strict=True)))[1]
    needs = [
        _need(basis.T @ q @ basis, noise, count) for q, noise in zip(matrices, noises, strict=True)
    ]
    # Two needs become diagonal together. Any others are covered by their rows' sums.
    shares = [need / (np.trace(need) + 1e-300) for need in needs]
    values, vectors = np.linalg.eigh(sum(shares))
    roots = np.sqrt(values.clip(0.0) + SURPLUS)
    whitened = (vectors / roots).T @ shares[0] @ (vectors / roots)
    turn = np.linalg.eigh(whitened)[1] if len(needs) > 1 else np.eye(count)
    inverse = (vectors / roots) @ turn
    weights = np.array([np.abs(inverse.T @ need @ inverse).sum(axis=1) for need in needs])
    weights += SURPLUS * weights.max(axis=1, keepdims=True, initial=0.0)
    return (basis[:, :count] @ (vectors * roots) @ turn).T, weights


def _need(matrix: Floats, noise: float, count: int) -> Floats:
    """The negative part of the Schur complement in the first directions."""
    values, vectors = np.linalg.eigh(matrix[count:, count:])
    coupling = matrix[:count, count:] @ vectors
    schur = matrix[:count, :count] - (coupling / np.maximum(values, noise)) @ coupling.T
    values, vectors = np.linalg.eigh(schur)
    need: Floats = (vectors * (-values).clip(0.0)) @ vectors.T
    return need


def with_convex_rest(
    block: Block, matrix: Floats, noise: float, directions: Floats, weights: Floats, units: Floats
) -> Spectrum:
    """Whatever the squares are, the rest is lifted until it is convex, and charged for that."""
    rest = matrix + (directions.T * weights) @ directions
    noise += 32 * EPSILON * float(weights @ (directions**2).sum(axis=1))
    lift = max(2 * noise - np.linalg.eigvalsh(rest)[0], 0.0)
    rest = ((rest + rest.T) / 2 + (lift - noise) * np.eye(len(units))) / units / units[:, None]
    reaches = np.maximum(-block.problem.lower, block.problem.upper)[block.variables] / units
    used = weights > 0
    squares = with_unit_weights(block, -block.sense * weights[used], directions[used] / units, 0.0)
    remainder = Remainder(block.row, block.sense, block.variables, rest)
    charge = float(lift * (reaches @ reaches))
    return Spectrum(block, squares.weights, squares.directions, charge, remainder)
