"""Odd-cycle cuts (Barahona and Mahjoub 1986; Padberg 1989). Triangles are the shortest.

Scale each variable to s in [-1, 1]. Along a cycle of k products, with an odd number of the signs
negative, the sum of sign * s[i] * s[j] is at most k - 2. That is so at the corners of the box, and
so inside it, as the sum is linear in each variable (Burer and Letchford 2009).
"""

import numpy as np

from glmp_core.arrays import Floats, Ints, distinct, sum_by
from glmp_core.relaxations.cuts.rows import Cuts, Terms, Vertex

MOST_VARIABLES = 150  # the search takes their cube, so only those farthest from a bound take part
LEAST_VIOLATION = 0.01
STEP_COST = 1e-3  # of two equally violated cycles, the shorter wins


def odd_cycle_cuts(vertex: Vertex) -> Cuts:
    """The most violated cycle through each product, by shortest paths in a doubled graph."""
    problem, size = vertex.problem, vertex.problem.size
    widths = problem.upper - problem.lower
    is_boxed = (widths > 1e-6 * vertex.sizes[:size]) & (widths < np.inf)
    scales = np.where(is_boxed, 2 / widths, 0.0)
    shifts = np.where(is_boxed, -1 - scales * problem.lower, 1.0)
    x = vertex.point[:size]
    products = _products_inside(vertex, 1 - np.abs(scales * x + shifts))
    if len(products) < 3:
        return Cuts.none()

    # s[i] * s[j] has a term in the product, one in each variable, and a constant.
    i, j = vertex.left[products], vertex.right[products]
    columns = np.array([size + products, i, j, np.full(len(i), -1)])
    weights = np.array(
        [scales[i] * scales[j], scales[i] * shifts[j], shifts[i] * scales[j], shifts[i] * shifts[j]]
    )
    agreement = np.clip((weights * np.append(vertex.point, 1.0)[columns]).sum(axis=0), -1, 1)
    variables = distinct(np.concatenate([i, j]))
    cycles, edges, signs = _odd_cycles(
        variables.searchsorted(i), variables.searchsorted(j), agreement
    )
    count = int(cycles.max(initial=-1)) + 1
    return vertex.cuts(
        count,
        *(Terms(cycles, c[edges], signs * w[edges]) for c, w in zip(columns, weights, strict=True)),
        Terms(np.arange(count), -1, 2 - sum_by(cycles, np.abs(signs), count)),
    )


def _products_inside(vertex: Vertex, depths: Floats) -> Ints:
    """Through a variable at a bound, McCormick's planes imply every cycle."""
    left, right = vertex.left, vertex.right
    is_edge = (left != right) & (np.minimum(depths[left], depths[right]) > LEAST_VIOLATION / 2)
    degrees = np.bincount(np.concatenate([left[is_edge], right[is_edge]]), minlength=len(depths))
    depths = depths * (degrees > 1)
    depths[np.argsort(-depths, kind="stable")[MOST_VARIABLES:]] = 0.0
    return np.flatnonzero(is_edge & (depths[left] > 0) & (depths[right] > 0))


def _odd_cycles(first: Ints, second: Ints, agreement: Floats) -> tuple[Ints, Ints, Floats]:
    """The cycle, edge and sign of each step. A negative step leads to the graph's other copy."""
    count, edges = int(max(first.max(), second.max())) + 1, np.arange(len(first))
    edge_between = np.zeros((count, count), dtype=np.intp)
    edge_between[first, second] = edge_between[second, first] = edges
    slacks = np.array([1 - agreement, 1 + agreement]) / 2 + STEP_COST
    steps = np.full((2, count, count), np.inf, dtype=np.float32)
    steps[:, first, second] = steps[:, second, first] = slacks
    distances, successors = _shortest_paths(np.block([[steps[0], steps[1]], [steps[1], steps[0]]]))

    totals = slacks + np.array([distances[first, second + count], distances[first, second]])
    is_negative, edges = np.nonzero(totals < 1 - LEAST_VIOLATION)
    cycles = np.arange(len(edges))
    found = [(cycles, edges, 1.0 - 2 * is_negative)]
    here, goal = first[edges], second[edges] + count * (1 - is_negative)
    while len(cycles):
        there = successors[here, goal]
        signs = np.where(here // count == there // count, 1.0, -1.0)
        found.append((cycles, edge_between[here % count, there % count], signs))
        cycles, here, goal = (array[there != goal] for array in (cycles, there, goal))
    cycles, edges, signs = (np.concatenate(part) for part in zip(*found, strict=True))
    return cycles, edges, signs


def _shortest_paths(distances: Floats) -> tuple[Floats, Ints]:
    """Floyd and Warshall's method: all distances, and the next node on each path."""
    count = len(distances)
    successors = np.tile(np.arange(count, dtype=np.int16), (count, 1))
    for k in range(count):
        through = distances[:, k, None] + distances[k]
        np.copyto(successors, successors[:, k, None].copy(), where=through < distances)
        np.minimum(distances, through, out=distances)
    return distances, successors.astype(np.intp)
