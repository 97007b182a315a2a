"""A reference simplex in plain Python, on floats or on exact fractions."""

from glmp_simplex.backend import SimplexBackend

__all__ = ["SimplexBackend"]
