"""Short, readable text for expressions and models. Files are written by `formats`."""

import math
from collections.abc import Callable, Sequence
from itertools import islice
from typing import TypeVar

from glmp_core.modeling.terms import Product, Terms

MOST_SHOWN = 12
DEEPEST_SHOWN = 3

Item = TypeVar("Item")


def shortened(items: Sequence[Item], describe: Callable[[Item], str]) -> list[str]:
    """Descriptions of the first items, and a count of the rest."""
    shown = [describe(item) for item in items[:MOST_SHOWN]]
    hidden = len(items) - len(shown)
    return [*shown, f"... {hidden:,} more"] if hidden else shown


def format_terms(terms: Terms, names: Sequence[str], depth: int = 0) -> str:
    if depth > DEEPEST_SHOWN:
        return "..."

    def factored(product: Product) -> str:
        left = f"({format_terms(product.left, names, depth + 1)})"
        if product.left is product.right:
            return f"{left}^2"
        return f"{left} * ({format_terms(product.right, names, depth + 1)})"

    parts = [(product.coefficient, factored(product)) for product in terms.products[:MOST_SHOWN]]
    for (i, j), value in islice(terms.quadratic.items(), MOST_SHOWN):
        parts.append((value, f"{names[i]}^2" if i == j else f"{names[i]}*{names[j]}"))
    parts += [(value, names[i]) for i, value in islice(terms.linear.items(), MOST_SHOWN)]
    words = [_signed(value, text) for value, text in parts[:MOST_SHOWN]]
    hidden = len(terms.products) + len(terms.quadratic) + len(terms.linear) - len(words)
    if hidden:
        words.append(f"+ ... {hidden:,} more")
    if terms.constant or not words:
        words.append(_signed(terms.constant, ""))
    text = " ".join(words)
    return text[2:] if text.startswith("+") else "-" + text[2:]


def format_row(body: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f"{body} = {upper:g}"
    if lower == -math.inf:
        return f"{body} <= {upper:g}"
    return f"{body} >= {lower:g}" if upper == math.inf else f"{lower:g} <= {body} <= {upper:g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _signed(coefficient: float, text: str) -> str:
    size = "" if abs(coefficient) == 1 and text else f"{abs(coefficient):g}"
    return " ".join(filter(None, ["-" if coefficient < 0 else "+", size, text]))
