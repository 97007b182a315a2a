"""The @ operator, for numpy, scipy.sparse, pandas and our own arrays on either side."""

import operator
from typing import Any

import numpy as np

from glmp_core.arrays import SparseMatrix
from glmp_core.errors import ModelError
from glmp_core.modeling.containers.grid import Array, Grid, grid_of, mismatch, object_array
from glmp_core.modeling.expression import Expression, Variable
from glmp_core.modeling.operand import array_of
from glmp_core.modeling.scalars import is_number
from glmp_core.modeling.terms import Terms


def matmul(own: Grid, other: Any, *, is_left: bool) -> Any:
    """own @ other, or other @ own. `own` holds expressions."""
    if not is_left:
        return array_of(_product(other, own))
    if hasattr(type(other), "tocoo"):
        return array_of(_product(other.T, own.T).T)
    return array_of(_product(grid_of(other).T, own.T).T)


def total(entries: Any) -> Expression:
    return Expression.weighted_sum([(1.0, entry) for entry in entries])


def _product(left: Any, right: Grid) -> Grid:
    """left @ right, where the right holds expressions."""
    is_sparse = hasattr(type(left), "tocoo")
    if not is_sparse:
        left = left if isinstance(left, Grid) else grid_of(left)
        if not left.axes:
            raise ModelError("@ needs a vector or a matrix; use * for a scalar")
        left = left.along(-1, right.axes[0])
    shape = left.shape if is_sparse else left.values.shape
    _check_shapes(shape, right.values.shape)
    columns = [right.entries] if len(right.axes) == 1 else right.values.T.tolist()
    if is_sparse:
        coo = (left.reshape(1, -1) if len(shape) == 1 else left).tocoo()
        matrix = SparseMatrix.from_triplets(coo.shape, coo.row, coo.col, _real(coo.data))
        results = _times_each(matrix, columns)
    elif len(shape) == 2 and (left.values.dtype != object or all(map(is_number, left.entries))):
        results = _times_each(SparseMatrix.from_dense(_real(left.values)), columns)
    else:
        rows = np.atleast_2d(left.values).tolist()
        results = [[_dot(column, row) for row in rows] for column in columns]
    values = object_array(entry for row in zip(*results, strict=True) for entry in row)
    axes = (None,) * (len(shape) - 1) if is_sparse else left.axes[:-1]
    return Grid(values.reshape(shape[:-1] + right.values.shape[1:]), axes + right.axes[1:])


def _check_shapes(left: tuple[int, ...], right: tuple[int, ...]) -> None:
    if (most := max(len(left), len(right))) > 2:
        raise ModelError(f"a matrix has two dimensions, not {most}")
    if left[-1] == right[0]:
        return
    if len(left) == 1 == len(right):
        raise mismatch(right, left)
    raise ModelError(
        f"shapes do not match: the matrix takes {left[-1]} entries and the vector has {right[0]}"
    )


def _dot(expressions: list[Expression], others: list[Any]) -> Expression:
    try:
        return total(map(operator.mul, expressions, others))
    except TypeError as error:
        raise ModelError(f"@ takes numbers and expressions: {error}") from None


def _times_each(matrix: SparseMatrix, columns: list[list[Expression]]) -> list[list[Expression]]:
    if not np.isfinite(matrix.values).all():
        raise ModelError("the matrix holds a NaN or an infinite coefficient")
    matrix = matrix.without_zeros()
    starts, values = matrix.starts.tolist(), matrix.values.tolist()
    spans = list(map(slice, starts, starts[1:]))

    def times(entries: list[Expression]) -> list[Expression]:
        indices = {entry.index: None for entry in entries if isinstance(entry, Variable)}
        if len(indices) == len(entries) > 0:  # distinct plain variables: nothing to merge
            model = total(entries).model
            keys = np.array(list(indices), dtype=object)[matrix.columns].tolist()
            rows = (dict(zip(keys[span], values[span], strict=True)) for span in spans)
            return [Expression(model, Terms(linear=row)) for row in rows]
        addends = list(zip(values, [entries[j] for j in matrix.columns], strict=True))
        return [Expression.weighted_sum(addends[span]) for span in spans]

    return [times(entries) for entries in columns]


def _real(values: Array) -> Array:
    if values.dtype.kind not in "biufO":
        raise ModelError("a matrix must be a rectangular array of real numbers")
    return values.astype(np.float64)
