"""The functions that a model may hold, for expressions, arrays of them and plain numbers."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial, reduce
from typing import Any

import numpy as np

from glmp_core.errors import ModelError
from glmp_core.modeling.containers.grid import grid_of, is_container
from glmp_core.modeling.operand import Operand, entrywise, extremum
from glmp_core.modeling.scalars import side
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
    if len(arguments) == 1 and (is_container(lone := arguments[0]) or np.iterable(lone)):
        arguments = tuple(grid_of(lone if is_container(lone) else list(lone)).entries)
    operands = [_operand(argument) for argument in arguments]
    if not operands:
        raise ModelError(f"the {'maximum' if is_maximum else 'minimum'} of nothing is undefined")
    if any(isinstance(operand, Operand) for operand in operands):
        return entrywise(partial(extremum, is_maximum), *operands)
    return reduce(np.maximum if is_maximum else np.minimum, operands)


def _operand(value: Any) -> Any:
    """A container of expressions as a vector, and a number that numpy lacks as a float."""
    if isinstance(value, Decimal | Fraction):
        return side(value, "an argument")
    if isinstance(value, Operand) or not is_container(value):
        return value
    has_expression = any(isinstance(entry, Operand) for entry in grid_of(value).entries)
    return Vector.of(value) if has_expression or isinstance(value, Mapping) else value
