"""MathOpt's protos, filled from arrays and read into them."""

from typing import Any

import numpy as np
from ortools.math_opt import model_pb2

from glmp_core.arrays import Floats, Ints
from glmp_core.lp import LinearProgram


def model_proto(lp: LinearProgram) -> Any:
    rows, columns = lp.matrix.shape
    model = model_pb2.ModelProto()
    model.variables.ids.extend(range(columns))
    model.variables.lower_bounds.extend(lp.lower.tolist())
    model.variables.upper_bounds.extend(lp.upper.tolist())
    model.variables.integers.extend([False] * columns)
    model.linear_constraints.ids.extend(range(rows))
    model.linear_constraints.lower_bounds.extend(lp.row_lower.tolist())
    model.linear_constraints.upper_bounds.extend(lp.row_upper.tolist())
    fill(model.objective.linear_coefficients, lp.cost.nonzero()[0], lp.cost)
    fill_matrix(model.linear_constraint_matrix, lp, lp.matrix.values.nonzero()[0])
    return model


def fill(vector: Any, indices: Ints, values: Floats) -> None:
    vector.ids.extend(indices.tolist())
    vector.values.extend(values[indices].tolist())


def fill_matrix(proto: Any, lp: LinearProgram, entries: Ints) -> None:
    proto.row_ids.extend(lp.matrix.rows[entries].tolist())
    proto.column_ids.extend(lp.matrix.columns[entries].tolist())
    proto.coefficients.extend(lp.matrix.values[entries].tolist())


def values_of(vector: Any, size: int) -> Floats:
    """Packed doubles end the message; reading them there is five times as fast as iterating."""
    data = vector.SerializeToString()
    return np.frombuffer(data, dtype="<f8", count=size, offset=len(data) - 8 * size)
