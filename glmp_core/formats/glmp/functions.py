"""The functions and powers of the .glmp format."""

import math
import re

from glmp_core.errors import ModelError
from glmp_core.formats.tokens import END, Tokens, is_numeral
from glmp_core.modeling.curves import Abs, Exp, Extremum, Function, Log, Power
from glmp_core.modeling.terms import Terms, apply, constant, raised, weighted_sum
from glmp_core.modeling.terms.rounding import IMPLIED, error_of, is_whole, rounded

EXTREMA = {
    **dict.fromkeys(["max", "maximum"], Extremum(is_maximum=True)),
    **dict.fromkeys(["min", "minimum"], Extremum(is_maximum=False)),
}
LOG_BASES = {"log2": 2.0, "log10": 10.0}
FUNCTIONS: dict[str, Function] = {
    **dict.fromkeys(["log", "ln", *LOG_BASES], Log()),
    "exp": Exp(),
    "sqrt": Power(0.5),
    "abs": Abs(),
    **EXTREMA,
}
# Juxtaposition would read `sin(x)` as a product with a new variable.
OTHER_FUNCTIONS = {
    *("sqr", "pow", "power", "sum", "prod", "floor", "ceil", "round", "sign", "norm", "mod"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
}


def called(name: str, arguments: list[Terms]) -> Terms:
    if name in EXTREMA and len(arguments) < 2:
        raise ModelError(f"{name}() takes two or more arguments, with commas between them")
    if name not in EXTREMA and len(arguments) > 1:
        raise ModelError(f"{name}() takes one argument")
    result = apply(FUNCTIONS[name], *arguments)
    if name in LOG_BASES:
        weight = 1 / math.log(LOG_BASES[name])
        return weighted_sum([(rounded(weight, IMPLIED * weight), result)])
    return result


def folded(terms: Terms) -> float | Terms:
    """The number that the terms are, unless they hold a variable or the error of one."""
    is_number = not (terms.degree or terms.nested_errors or any(terms.errors))
    return terms.number if is_number else terms


def power_of(base: float | Terms, exponent: float | Terms) -> float | Terms:
    if not (isinstance(base, Terms) or isinstance(exponent, Terms)):
        return _power_of_numbers(base, exponent)
    base, exponent = (x if isinstance(x, Terms) else constant(x) for x in (base, exponent))
    if base.degree and exponent.degree:
        raise ModelError(
            "the base or the exponent must be a constant; "
            "write e^x as exp(x), and x^y as exp(y * log(x))"
        )
    return folded(raised(base, exponent))


def _power_of_numbers(base: float, exponent: float) -> float:
    base_error, exponent_error = error_of(base), error_of(exponent)
    try:
        value = math.pow(base, exponent)
        if is_whole(value) and value and not (base_error or exponent_error):
            return value
        if abs(base) <= base_error:  # the base may be zero
            largest = math.pow(abs(base) + base_error, exponent)
            return rounded(value, 2 * largest if exponent >= 0 else math.inf)
        in_log = -abs(exponent) * math.log1p(-base_error / abs(base))
        in_log += exponent_error * abs(math.log(abs(base)))
        return rounded(value, abs(value) * math.expm1(in_log) + math.ulp(value))
    except (ValueError, OverflowError):
        raise ModelError("this power is not a finite real number") from None


def is_extremum_call(tokens: Tokens) -> bool:
    """Whether `max (` or `min (` comes next with a list of arguments, which no objective has."""
    if tokens.peek().lower() not in EXTREMA or tokens.peek(1) != "(":
        return False
    return bool(_separators(tokens, tokens.position + 1))


def has_doubtful_comma(tokens: Tokens, opening: int) -> bool:
    """`max(x-1,0)` has two arguments, but `max(x, 1,5)` may have a decimal comma."""
    found = _separators(tokens, opening)
    return "," in found or any(re.search(",0[0-9]", word) for word in found)


def _separators(tokens: Tokens, opening: int) -> list[str]:
    """The commas directly inside the parenthesis at `opening`: alone, or within `1,0`."""
    words, found, depth, position = tokens.words, [], 1, opening + 1
    while depth and (word := words[position]) != END:
        depth += (word == "(") - (word == ")")
        if depth == 1 and (word == "," or ("," in word and is_numeral(word))):
            found.append(word)
        position += 1
    return found
