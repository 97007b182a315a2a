"""What scalar expressions and arrays of them share: broadcasting, and what both refuse."""

import operator
from collections.abc import Callable
from typing import Any, ClassVar, NoReturn

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.containers.grid import (
    Grid,
    Shaped,
    aligned,
    grid_of,
    is_container,
    mismatch,
)
from glmp_core.modeling.scalars import is_number

NO_STRICT_COMPARISON = (
    "<, > and != cannot be constraints; use <=, >= or ==. Python's max(), min() and sorted() "
    "compare with them too: write glmp.maximum(x, y) or glmp.minimum(x, y)"
)
NO_TRUTH_VALUE = (
    "a constraint has no truth value, so Python would drop half of `0 <= x <= 1`; "
    "write `x.between(0, 1)` or add two constraints; "
    "to compare a numpy array or a pandas column of expressions, use `glmp.Vector.of(it)`"
)
NO_NUMBER = (
    "an expression has no value before it is solved; write glmp.log, glmp.exp, glmp.sqrt or ** "
    "in place of `math`'s functions, and read a value with `result.value(expression)`"
)
NO_ROUNDING = (
    "rounding, // and % are not supported; add an integer variable k and state what it is, "
    "as in `(x - 3 * k).between(0, 2)` for k = x // 3 with a whole x"
)
SUPPORTED = "+ - * / **, abs, log, exp, sqrt, maximum and minimum"

# For each of numpy's operators, the method of the left operand and that of the right one.
OPERATORS = {
    "add": ("__add__", "__radd__"),
    "subtract": ("__sub__", "__rsub__"),
    "multiply": ("__mul__", "__rmul__"),
    "divide": ("__truediv__", "__rtruediv__"),
    "power": ("__pow__", "__rpow__"),
    "float_power": ("__pow__", "__rpow__"),
    "matmul": ("__matmul__", "__rmatmul__"),
    "less_equal": ("__le__", "__ge__"),
    "greater_equal": ("__ge__", "__le__"),
    "equal": ("__eq__", "__eq__"),
    **dict.fromkeys(("less", "greater", "not_equal"), ("__lt__", "__lt__")),
    **dict.fromkeys(("floor_divide", "remainder"), ("__mod__", "__mod__")),
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "negative": operator.neg,
    "positive": operator.pos,
    "absolute": abs,
    "fabs": abs,
    "square": lambda y: y**2,
    "reciprocal": lambda y: 1 / y,
    "sqrt": lambda y: y**0.5,
    "log": lambda y: y.log(),
    "log2": lambda y: y.log() / np.log(2),
    "log10": lambda y: y.log() / np.log(10),
    "log1p": lambda y: (1 + y).log(),
    "exp": lambda y: y.exp(),
    "exp2": lambda y: 2**y,
    "expm1": lambda y: y.exp() - 1,
    "hypot": lambda a, b: (a**2 + b**2) ** 0.5,
    "maximum": lambda a, b: extremum(True, a, b),
    "minimum": lambda a, b: extremum(False, a, b),
}


class Operand:
    """An expression or an array of expressions."""

    __slots__ = ()
    __pandas_priority__ = 5000  # above a DataFrame's, so that pandas leaves operators to us

    # A scalar times an array is an array, though arrays are built on scalars. So each class of
    # arrays enters itself here, under the `Grid.kind` that it holds.
    _array_types: ClassVar[dict[str, Any]] = {}

    def __init_subclass__(cls, kind: str | None = None) -> None:
        if kind:
            Operand._array_types[kind] = cls

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        name = ufunc.__name__
        if method == "reduce" and not is_container(self):  # np.sum and the like, of one scalar
            return self
        if "out" in options:
            raise ModelError("a numpy array cannot hold the result; write `a = a + x` for `a += x`")
        if method == "__call__" and not options:
            if name in OPERATORS:
                is_reflected = not isinstance(inputs[0], Operand)
                own, other = inputs[::-1] if is_reflected else inputs
                return getattr(own, OPERATORS[name][is_reflected])(other)
            if name in FUNCTIONS:
                return entrywise(FUNCTIONS[name], *inputs)
        called = f"np.{name}" if method == "__call__" else f"np.{name}.{method}"
        raise ModelError(f"{called} is not supported here; build the function from {SUPPORTED}")

    def __pos__(self) -> Any:
        return self

    def __lt__(self, other: object) -> NoReturn:
        raise ModelError(NO_STRICT_COMPARISON)

    def __float__(self) -> NoReturn:
        raise ModelError(NO_NUMBER)

    def __mod__(self, other: object = None) -> NoReturn:
        raise ModelError(NO_ROUNDING)

    def __xor__(self, other: object) -> NoReturn:
        raise ModelError("^ is not a power in Python; write x ** 2")

    def __and__(self, other: object = None) -> NoReturn:
        raise ModelError("for binary a and b, write a * b, a + b - a * b and 1 - a for &, | and ~")

    @property
    def value(self) -> NoReturn:
        raise AttributeError("values belong to a result: write `result.value(x)`")

    X = value  # as gurobipy spells it
    __gt__ = __ne__ = __lt__
    __int__ = __float__
    __rmod__ = __floordiv__ = __rfloordiv__ = __divmod__ = __mod__
    __round__ = __floor__ = __ceil__ = rint = __mod__
    __rxor__ = __xor__
    __rand__ = __or__ = __ror__ = __invert__ = __and__


class Condition:
    """A comparison of expressions, or an array of them."""

    __slots__ = ()

    def __bool__(self) -> NoReturn:
        raise ModelError(NO_TRUTH_VALUE)

    def __and__(self, other: object = None) -> NoReturn:
        raise ModelError(
            "constraints cannot be joined with &, | or ~; add each one, "
            "or write `glmp.minimum(a, b) <= 0` for `a <= 0` or `b <= 0`"
        )

    __or__ = __invert__ = __and__


class Relations(Condition, Shaped, tuple[Any, ...]):
    """One relation for each entry of an array, row by row."""


def array_of(grid: Grid) -> Any:
    """The array of the class that suits these labels, or the one entry of no dimension."""
    return Operand._array_types[grid.kind].from_grid(grid) if grid.axes else grid.values[()]


def entrywise(operation: Callable[..., Any], *operands: Any) -> Any:
    """The operation on scalars, applied with broadcasting."""
    if not any(map(is_container, operands)):
        return operation(*operands)
    return array_of(_mapped(operation, _grids(operands)))


def compared(operation: Callable[..., Any], *operands: Any) -> Relations:
    grids = _grids(operands)
    rows = grids[0].values.shape
    if len(rows) == 1 and rows > (1,) and any(g.values.shape == (*rows, 1) for g in grids):
        error = mismatch(rows, (*rows, 1))  # broadcasting this is all but always a slip
        raise ModelError(f"{error}; use .ravel(), or x[None, :] to compare every pair")
    results = _mapped(operation, grids)
    relations = Relations(results.entries)
    relations.grid = results
    return relations


def extremum(is_maximum: bool, *arguments: Any) -> Any:
    """The largest or the least of numbers and scalar expressions."""
    expression: Any = next((item for item in arguments if not is_number(item)), None)
    if expression is None:
        return max(arguments) if is_maximum else min(arguments)
    if not isinstance(expression, Operand):
        raise ModelError(f"expected a number or an expression, not {type(expression).__name__}")
    return expression.extremum(is_maximum, arguments)  # type: ignore[attr-defined]


def _grids(operands: tuple[Any, ...]) -> list[Grid]:
    grids = []
    for operand in operands:
        is_sparse = hasattr(type(operand), "toarray")
        if isinstance(operand, np.matrix) or (is_sparse and operand.ndim != 1):
            raise ModelError(
                "a sparse matrix or an np.matrix and a vector are multiplied with @; "
                "to work entry by entry, make it a numpy array"
            )
        is_ours = isinstance(operand, Operand)
        if not (is_ours or is_sparse or is_container(operand) or is_number(operand)):
            raise ModelError(f"a vector cannot be combined with {type(operand).__name__}")
        grids.append(grid_of(operand.toarray() if is_sparse else operand))
    return grids


def _mapped(operation: Callable[..., Any], grids: list[Grid]) -> Grid:
    grids = aligned(grids)
    columns = [grid.entries for grid in grids]
    results: list[Any] = []
    try:
        results.extend(map(operation, *columns))
    except (ModelError, TypeError) as error:
        raise ModelError(f"{error} (at {grids[0].names('')[len(results)]})") from None
    return grids[0].holding(results)
