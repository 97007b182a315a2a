"""How numpy, scipy.sparse and pandas are made to leave their work on our arrays to us."""

import inspect
import sys
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.containers.grid import Grid, grid_of
from glmp_core.modeling.expression import Expression
from glmp_core.modeling.operand import SUPPORTED, Operand, array_of, entrywise, extremum

# These only move, add and multiply entries, so numpy's own code serves on arrays of objects.
STRUCTURAL = {
    *("append", "array_split", "atleast_1d", "atleast_2d", "block", "broadcast_to"),
    *("column_stack", "concatenate", "copy", "delete", "diag", "diagonal", "diff", "einsum"),
    *("expand_dims", "flip", "fliplr", "flipud", "hstack", "kron", "moveaxis", "ndim", "outer"),
    *("ravel", "repeat", "reshape", "roll", "shape", "size", "split", "squeeze", "stack"),
    *("swapaxes", "take", "tensordot", "tile", "trace", "tril", "triu", "vstack"),
}
METHODS = {
    **{name: name for name in ("sum", "prod", "mean", "max", "min", "cumsum", "cumprod")},
    "amax": "max",
    "amin": "min",
    "transpose": "transpose",
}


class Entries(np.ndarray[Any, Any]):
    """What `np.asanyarray` sees of a vector, while `np.asarray` sees a plain array of objects."""

    # scipy.sparse leaves `matrix @ vector` to us only if this looks like one opaque object.
    ndim = 0
    __array_priority__ = 1.0

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        """`matrix.dot(vector)` has this class too, and goes on as a vector."""
        operands = [_as_vector(item) if isinstance(item, Entries) else item for item in inputs]
        if method == "reduce" and ufunc is np.add:
            return operands[0].sum(axis=options.get("axis", 0))
        return getattr(ufunc, method)(*operands, **options)

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    __str__ = __repr__


def numpy_function(function: Callable[..., Any], args: Any, kwargs: dict[str, Any]) -> Any:
    name = function.__name__
    if name in STRUCTURAL:
        return _wrapped(function(*_unwrapped(args), **kwargs))
    if name in METHODS:
        return _checked_call(name, getattr(args[0], METHODS[name]), args[1:], kwargs)
    if name in REWRITTEN:
        return _checked_call(name, REWRITTEN[name], args, kwargs)
    raise ModelError(f"np.{name} is not supported here; build the function from {SUPPORTED}")


def let_pandas_defer() -> None:
    """pandas honours `__pandas_priority__` in every operator but @, where it would drop labels.

    So its `dot` is wrapped, to hand over our own operands and no others.
    """
    if "pandas" in sys.modules:
        _wrap_dot(sys.modules["pandas"])


@cache
def _wrap_dot(pandas: Any) -> None:
    def deferring(dot: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
        @wraps(dot)
        def wrapper(self: Any, other: Any) -> Any:
            is_ours = isinstance(other, Operand)
            return other.__rmatmul__(self) if is_ours else dot(self, other)

        return wrapper

    for container in (pandas.Series, pandas.DataFrame):
        container.dot = deferring(container.dot)


def _checked_call(name: str, function: Any, args: Any, kwargs: dict[str, Any]) -> Any:
    try:
        inspect.signature(function).bind(*args, **kwargs)
    except TypeError as error:
        raise ModelError(f"np.{name} of expressions: {error}") from None
    return function(*args, **kwargs)


def _as_vector(value: Any) -> Any:
    return array_of(grid_of(value))


def _unwrapped(value: Any) -> Any:
    if isinstance(value, Operand):
        return grid_of(value).values
    return type(value)(map(_unwrapped, value)) if type(value) in (list, tuple) else value


def _wrapped(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_wrapped, value))
    return array_of(Grid.plain(value)) if isinstance(value, np.ndarray) else value


def _dot(a: Any, b: Any) -> Any:
    is_scalar = any(isinstance(item, Expression) or np.isscalar(item) for item in (a, b))
    return a * b if is_scalar else a @ b


def _inner(a: Any, b: Any) -> Any:
    return _dot(a, _as_vector(b).T if len(grid_of(b).axes) == 2 else b)


def _average(a: Any, axis: int | None = None, weights: Any = None) -> Any:
    if weights is None:
        return a.mean(axis=axis)
    if axis is not None or grid_of(a).values.shape != grid_of(weights).values.shape:
        raise ModelError("for a weighted mean along an axis, write `weights @ x / weights.sum()`")
    return entrywise(lambda entry, weight: entry * weight, a, weights).sum() / np.sum(weights)


def _norm(x: Any, ord: float | None = None, axis: int | None = None) -> Any:
    if ord is not None and axis is None and x.ndim > 1:
        raise ModelError("of a matrix's norms only the default, Frobenius', is supported")
    if ord in (None, 2):
        return (x**2).sum(axis=axis) ** 0.5
    if ord == np.inf:
        return abs(x).max(axis=axis)
    if not isinstance(ord, int | float) or ord <= 0:
        raise ModelError(f"the order of a norm must be a positive number, not {ord!r}")
    return (abs(x) ** ord).sum(axis=axis) ** (1 / ord)


def _where(condition: Any, x: Any, y: Any) -> Any:
    return entrywise(lambda a, b, is_met: a if is_met else b, x, y, condition)


def _clip(a: Any, a_min: Any = None, a_max: Any = None) -> Any:
    for is_maximum, limit in ((True, a_min), (False, a_max)):
        if limit is not None:
            a = entrywise(extremum, is_maximum, a, limit)
    return a


REWRITTEN: dict[str, Callable[..., Any]] = {
    "dot": _dot,
    "inner": _inner,
    "average": _average,
    "norm": _norm,
    "where": _where,
    "clip": _clip,
}
