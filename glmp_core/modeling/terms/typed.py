"""A function's value by the numbers as typed, for where its terms cancel."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from glmp_core.modeling.terms.exact import as_typed
from glmp_core.modeling.terms.form import Terms
from glmp_core.modeling.terms.rounding import error_of

# A double lies within its rounding error of so short a decimal by design, and seldom by chance.
SHORT = ".12g"


def typed_value(function: Terms, point: Sequence[float]) -> Fraction:
    """1e8 (1.1 n - 3.3) is 0 at n = 3, though 1e8 * 1.1 is stored as 110000000.00000001.

    The point is read in the same way, so x - 0.1 is 0 at the bound 0.1. Raises `Undefined`.
    """
    errors = dict(pair for terms in function.walk() for pair in _coefficients_and_errors(terms))

    def read(number: float) -> tuple[int, int]:
        short, error = format(number, SHORT), errors.get(number, 0.0)
        is_near = 0 < abs(float(short) - number) <= 2 * error
        if is_near and abs(Fraction(short) - Fraction(number)) <= error:
            return Fraction(short).as_integer_ratio()
        return as_typed(number)

    return function.exact_values(point, read, read_point=read)[id(function)]


def _coefficients_and_errors(terms: Terms) -> Iterator[tuple[float, float]]:
    linear = [((i,), coefficient) for i, coefficient in terms.linear.items()]
    for key, coefficient in (((), terms.constant), *linear, *terms.quadratic.items()):
        yield coefficient, terms.errors.get(key, error_of(coefficient, terms.rounding))
    for term in (*terms.products, *terms.calls):
        yield term[0], error_of(term[0], terms.rounding)
