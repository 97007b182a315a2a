"""The calls of a model that are undefined where their argument is zero."""

from collections.abc import Iterator, Sequence

from glmp_core.modeling.curves import Curve
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Call


def poles(model: Model) -> Iterator[tuple[Call, str]]:
    """Each such call, and the name of the function that holds it."""
    for index, function in enumerate(model.objective_and_rows):
        for part in () if function.is_polynomial else function.walk():
            for call in part.calls:
                if isinstance(call.function, Curve) and not call.function.is_defined_at_zero:
                    yield call, model.constraint_name(index - 1) if index else "the objective"


def is_near_pole(model: Model, point: Sequence[float], share: float) -> bool:
    """Whether the terms of some such argument cancel to within this share of their size."""
    arguments = (call.arguments[0].value_and_magnitude(point) for call, _ in poles(model))
    return any(abs(value) < share * magnitude for value, magnitude in arguments)
