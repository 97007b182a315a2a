"""The functions that a model may hold, for expressions, arrays of them and plain numbers."""

from functools import partial, reduce
from typing import Any

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.curves import Extremum
from glmp_core.modeling.expression import Expression, called, entrywise
from glmp_core.modeling.vector import Vector


def log(argument: Any) -> Any:
    """The natural logarithm. A point where the argument is not positive is infeasible."""
    return np.log(_operand(argument))


def exp(argument: Any) -> Any:
    """e to the power of the argument."""
    return np.exp(_operand(argument))


def sqrt(argument: Any) -> Any:
    """The square root. A point where the argument is negative is infeasible."""
    return np.sqrt(_operand(argument))


def maximum(*arguments: Any) -> Any:
    """The largest of the arguments, entry by entry; or the largest entry of a lone argument."""
    return _extremum(arguments, is_maximum=True)


def minimum(*arguments: Any) -> Any:
    """The least of the arguments, entry by entry; or the least entry of a lone argument."""
    return _extremum(arguments, is_maximum=False)


def _extremum(arguments: tuple[Any, ...], is_maximum: bool) -> Any:
    if len(arguments) == 1 and np.iterable(arguments[0]):
        arguments = tuple(arguments[0])
    operands = [_operand(argument) for argument in arguments]
    if not operands:
        raise ModelError(f"the {'maximum' if is_maximum else 'minimum'} of nothing is undefined")
    if len(operands) > 1 and any(isinstance(item, Expression | Vector) for item in operands):
        return entrywise(partial(called, Extremum(is_maximum)), *operands)
    return reduce(np.maximum if is_maximum else np.minimum, operands)


def _operand(value: Any) -> Any:
    if np.iterable(value) and any(isinstance(item, Expression) for item in value):
        return Vector(value)
    return value
