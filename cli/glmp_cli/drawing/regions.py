"""The search's boxes as polygons in the plane of a model's two variables."""

import numpy as np

from glmp_core.arrays import Floats
from glmp_core.runtime.trace import Trace

# In the window's own coordinates, which run from 0 to 1 and so need no tolerance for scale.
SQUARE = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])
PROBES = np.array([[1.0, 1.0], [0.31, 0.77], [0.83, 0.19]])
ROUNDING = 1e-9


def polygons(trace: Trace, window: Floats) -> list[Floats]:
    """The corners of each box that shows in the window.

    A direction that is not affine has a curved edge. It is left out, so the polygon holds the box.
    """
    corner, size = window[:, 0], window[:, 1] - window[:, 0]

    def directions_at(place: Floats) -> Floats:
        return trace.directions_at((corner + size * place).tolist())

    if not trace.boxes:
        return []
    offsets = directions_at(SQUARE[0])
    slopes = np.array([directions_at(place) - offsets for place in np.eye(2)]).T
    slack = ROUNDING * (np.abs(slopes).sum(axis=1) + 1e-3 * np.abs(offsets))
    misfits = [np.abs(directions_at(place) - offsets - slopes @ place) for place in PROBES]
    affine = np.flatnonzero(np.max(misfits, axis=0) <= slack)

    found = []
    for lower, upper in trace.boxes:
        polygon = SQUARE
        for k in affine:
            polygon = _clipped(polygon, slopes[k], upper[k] - offsets[k] + slack[k])
            polygon = _clipped(polygon, -slopes[k], offsets[k] - lower[k] + slack[k])
        if len(polygon):
            found.append(corner + size * polygon)
    return found


def _clipped(polygon: Floats, normal: Floats, most: float) -> Floats:
    """The part of a convex polygon with normal @ point <= most (Sutherland and Hodgman)."""
    excess = polygon @ normal - most
    if (excess <= 0).all():
        return polygon
    corners = []
    for i in range(len(polygon)):
        before, now = excess[i - 1], excess[i]
        if (before <= 0) != (now <= 0):
            corners.append(polygon[i - 1] + before / (before - now) * (polygon[i] - polygon[i - 1]))
        if now <= 0:
            corners.append(polygon[i])
    return np.array(corners).reshape(-1, 2)
