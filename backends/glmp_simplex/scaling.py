"""Bring a program's coefficients near 1, so that one tolerance suits them all."""

import math
from collections.abc import Iterable
from statistics import fmean

from glmp_simplex.program import Number, Program

PASSES = 4
# An entry this far below the largest of its line is taken for rounding noise, and has no say.
NOISE = 1e-14


def balancing_units(program: Program) -> list[float]:
    """A unit for each variable. They are powers of two, which scale without rounding."""
    matrix = program.matrix
    columns = [[row[j] for row in matrix] for j in range(program.width)]
    x_units, row_units = [1.0] * len(columns), [1.0] * len(matrix)
    for _ in range(PASSES):
        row_units = [_typical(a * u for a, u in zip(row, x_units, strict=True)) for row in matrix]
        x_units = [
            1 / _typical(a / u for a, u in zip(column, row_units, strict=True))
            for column in columns
        ]
    return x_units + row_units


def in_units(program: Program, units: list[float]) -> Program:
    """The same program over the variables z / units."""
    x_units, row_units = units[: program.width], units[program.width :]
    return Program(
        matrix=[
            [entry * unit / row_unit for entry, unit in zip(row, x_units, strict=True)]
            for row, row_unit in zip(program.matrix, row_units, strict=True)
        ],
        cost=[cost * unit for cost, unit in zip(program.cost, units, strict=True)],
        lower=[bound / unit for bound, unit in zip(program.lower, units, strict=True)],
        upper=[bound / unit for bound, unit in zip(program.upper, units, strict=True)],
        exact=False,
    )


def _typical(entries: Iterable[Number]) -> float:
    """The power of two nearest to the geometric mean of the entries' sizes."""
    sizes = [abs(entry) for entry in entries if entry]
    if not sizes:
        return 1.0
    noise = NOISE * max(sizes)
    return math.ldexp(1.0, round(fmean(math.log2(size) for size in sizes if size > noise)))
