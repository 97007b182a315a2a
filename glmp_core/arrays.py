"""Array aliases, and the sparse matrix that the solver passes around."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

EPSILON = float(np.finfo(np.float64).eps)


def sum_by(groups: Ints, values: Floats, size: int) -> Floats:
    """The sum of `values` in each of `size` groups."""
    return np.bincount(groups, values, size).astype(np.float64, copy=False)


def accurate_sum_by(groups: Ints, values: Floats, size: int) -> Floats:
    """As `sum_by`, but rounded as if only once, however long a group is (Rump et al. 2008)."""
    sizes = sum_by(groups, np.abs(values), size)
    # Rounded to a multiple of the last digit of so large a number, the leading parts add exactly.
    large = np.ldexp(1.0 * (sizes < 1e300), np.frexp(sizes)[1] + 1)[groups]
    leading = (values + large) - large
    rests = np.where(np.isfinite(leading), values - leading, 0.0)
    return sum_by(groups, leading, size) + sum_by(groups, rests, size)


def max_by(groups: Ints, values: Floats, size: int) -> Floats:
    """The largest of `values` in each of `size` groups, and at least zero."""
    largest = np.zeros(size)
    np.maximum.at(largest, groups, values)
    return largest


def marked(indices: Ints, size: int) -> Bools:
    """A mask that is true at the indices."""
    mask = np.zeros(size, dtype=bool)
    mask[indices] = True
    return mask


def distinct(indices: Ints) -> Ints:
    """Sorted, without repeats. `np.unique` would import `numpy.ma`, which slows the start."""
    return np.bincount(indices).nonzero()[0]


def power_of_two(values: Floats) -> Floats:
    """The nearest powers of two, which scale without rounding; 1 where there is none."""
    usable = np.where((values > 0) & (values < np.inf), values, 1.0)
    nearest: Floats = np.exp2(np.round(np.log2(usable)))
    return nearest


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """Triplets sorted by row, then column, with no repeats. Stored zeros are allowed.

    scipy.sparse takes longer to import than a small model takes to solve, and longer to
    construct a matrix than a node may take, so the search keeps to plain arrays.
    """

    shape: tuple[int, int]
    rows: Ints
    columns: Ints
    values: Floats

    @classmethod
    def from_triplets(
        cls, shape: tuple[int, int], rows: ArrayLike, columns: ArrayLike, values: ArrayLike
    ) -> "SparseMatrix":
        """Sort the triplets and add up repeated ones."""
        return cls.with_positions(shape, rows, columns, values)[0]

    @classmethod
    def with_positions(
        cls, shape: tuple[int, int], rows: ArrayLike, columns: ArrayLike, values: ArrayLike
    ) -> tuple["SparseMatrix", Ints]:
        """As `from_triplets`, and where in `values` each of the given triplets went."""
        rows, columns = np.array(rows, dtype=np.intp), np.array(columns, dtype=np.intp)
        values, keys = np.asarray(values, dtype=np.float64), rows * shape[1] + columns
        if (keys[1:] > keys[:-1]).all():
            return cls(shape, rows, columns, values + 0.0), np.arange(len(keys))
        order = keys.argsort(kind="stable")
        keys = keys[order]
        is_first = np.ones(len(keys), dtype=bool)
        is_first[1:] = keys[1:] != keys[:-1]
        positions = np.empty(len(keys), dtype=np.intp)
        positions[order] = is_first.cumsum() - 1
        firsts = order[is_first]
        summed = sum_by(positions, values, len(firsts))
        return cls(shape, rows[firsts], columns[firsts], summed), positions

    @classmethod
    def from_dense(cls, matrix: ArrayLike) -> "SparseMatrix":
        dense = np.asarray(matrix, dtype=np.float64)
        rows, columns = np.nonzero(dense)
        return cls((dense.shape[0], dense.shape[1]), rows, columns, dense[rows, columns])

    @classmethod
    def empty(cls, shape: tuple[int, int]) -> "SparseMatrix":
        return cls(shape, np.arange(0), np.arange(0), np.zeros(0))

    @classmethod
    def identity(cls, size: int) -> "SparseMatrix":
        return cls((size, size), np.arange(size), np.arange(size), np.ones(size))

    @classmethod
    def stacked(cls, *blocks: "SparseMatrix") -> "SparseMatrix":
        """The blocks one below another, as wide as the widest."""
        tops = list(accumulate((block.shape[0] for block in blocks), initial=0))
        return cls(
            (tops[-1], max(block.shape[1] for block in blocks)),
            np.concatenate([block.rows + top for block, top in zip(blocks, tops, strict=False)]),
            np.concatenate([block.columns for block in blocks]),
            np.concatenate([block.values for block in blocks]),
        )

    def with_values(self, values: Floats) -> "SparseMatrix":
        """The same pattern with other values."""
        return SparseMatrix(self.shape, self.rows, self.columns, values)

    def without_zeros(self) -> "SparseMatrix":
        return self if self.values.all() else self.only(self.values != 0)

    def only(self, kept: Bools) -> "SparseMatrix":
        """The same shape with only the marked entries."""
        return SparseMatrix(self.shape, self.rows[kept], self.columns[kept], self.values[kept])

    @cached_property
    def starts(self) -> Ints:
        """Row i holds the entries `starts[i]` to `starts[i + 1]`."""
        return self.rows.searchsorted(np.arange(self.shape[0] + 1))

    @cached_property
    def row_sizes(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def column_sizes(self) -> Ints:
        return np.bincount(self.columns, minlength=self.shape[1])

    @cached_property
    def absolute(self) -> "SparseMatrix":
        return self.with_values(np.abs(self.values))

    @cached_property
    def beside_minus_identity(self) -> "SparseMatrix":
        """[A, -I]."""
        (height, width), count = self.shape, len(self.values)
        rows = np.arange(height).repeat(self.row_sizes + 1)
        columns, values, own = width + rows, np.full(len(rows), -1.0), np.arange(count) + self.rows
        columns[own], values[own] = self.columns, self.values
        return SparseMatrix((height, width + height), rows, columns, values).without_zeros()

    def take_rows(self, chosen: Ints) -> "SparseMatrix":
        """The chosen rows, in the given order and with repeats."""
        first = self.starts[chosen]
        counts = self.starts[chosen + 1] - first
        rows = np.arange(len(chosen)).repeat(counts)
        entries = np.arange(len(rows)) + (first - counts.cumsum() + counts)[rows]
        shape = (len(chosen), self.shape[1])
        return SparseMatrix(shape, rows, self.columns[entries], self.values[entries])

    def times_matrix(self, other: "SparseMatrix") -> "SparseMatrix":
        """A B."""
        picked = other.take_rows(self.columns)
        rows, values = self.rows[picked.rows], self.values[picked.rows] * picked.values
        shape = (self.shape[0], other.shape[1])
        return SparseMatrix.from_triplets(shape, rows, picked.columns, values).without_zeros()

    def plus(self, other: "SparseMatrix") -> "SparseMatrix":
        """A + B, in the shape that holds both."""
        return SparseMatrix.from_triplets(
            (max(self.shape[0], other.shape[0]), max(self.shape[1], other.shape[1])),
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.columns, other.columns]),
            np.concatenate([self.values, other.values]),
        ).without_zeros()

    def times(self, vector: Floats) -> Floats:
        """A x, for a finite x."""
        if self._dense_copy is not None:
            return self._dense_copy @ vector
        return sum_by(self.rows, self.values * vector[self.columns], self.shape[0])

    def transposed_times(self, vector: Floats) -> Floats:
        """A' y, for a finite y."""
        if self._dense_copy is not None:
            return vector @ self._dense_copy
        return sum_by(self.columns, self.values * vector[self.rows], self.shape[1])

    def to_dense(self) -> Floats:
        dense = np.zeros(self.shape[0] * self.shape[1])
        dense[self.rows * self.shape[1] + self.columns] = self.values
        return dense.reshape(self.shape)

    def to_scipy(self) -> Any:
        """A `scipy.sparse.csr_array` copy."""
        from scipy.sparse import csr_array

        return csr_array((self.values, self.columns, self.starts), shape=self.shape, copy=True)

    @cached_property
    def _dense_copy(self) -> Floats | None:
        is_dense = self.shape[0] * self.shape[1] <= 6 * len(self.values)
        return self.to_dense() if is_dense else None


def connected(first: Ints, second: Ints, count: int) -> Ints:
    """Label each node with the least node of its component, by hooking and pointer jumping."""
    labels = np.arange(count)
    while (labels[first] != labels[second]).any():
        one, other = labels[first], labels[second]
        np.minimum.at(labels, np.maximum(one, other), np.minimum(one, other))
        while (labels != labels[labels]).any():
            labels = labels[labels]
    return labels
