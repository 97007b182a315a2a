"""Short, readable text for expressions and models. Files are written by `formats`."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from itertools import islice
from typing import TypeVar

from glmp_core.modeling.curves import RECIPROCAL
from glmp_core.modeling.terms import Call, Product, Terms

MOST_SHOWN = 12
DEEPEST_SHOWN = 3
MOST_COMPARED = 10_000

Item = TypeVar("Item")


def shortened(items: Sequence[Item], describe: Callable[[Item], str]) -> list[str]:
    """Descriptions of the first items, and a count of the rest."""
    shown = [describe(item) for item in items[:MOST_SHOWN]]
    hidden = len(items) - len(shown)
    return [*shown, f"... {hidden:,} more"] if hidden else shown


def listed(labels: Sequence[object]) -> str:
    return ", ".join(shortened(labels, repr))


def with_near_names(message: str, name: object, known: Iterable[str]) -> str:
    near = get_close_matches(str(name), list(islice(known, MOST_COMPARED)), n=1)
    return f"{message}; did you mean {near[0]!r}?" if near and near != [name] else message


def format_terms(terms: Terms, names: Sequence[str], depth: int = 0) -> str:
    if depth > DEEPEST_SHOWN:
        return "..."

    parts = [(p.coefficient, _format_product(p, names, depth)) for p in terms.products[:MOST_SHOWN]]
    parts += [(c.coefficient, format_call(c, names, depth)) for c in terms.calls[:MOST_SHOWN]]
    for (i, j), value in islice(terms.quadratic.items(), MOST_SHOWN):
        parts.append((value, f"{names[i]}^2" if i == j else f"{names[i]}*{names[j]}"))
    parts += [(value, names[i]) for i, value in islice(terms.linear.items(), MOST_SHOWN)]
    words = [_signed(value, text) for value, text in parts[:MOST_SHOWN]]
    hidden = terms.term_count - len(words)
    if hidden:
        words.append(f"+ ... {hidden:,} more")
    if terms.constant or not words:
        words.append(_signed(terms.constant, ""))
    text = " ".join(words)
    return text[2:] if text.startswith("+") else "-" + text[2:]


def format_call(call: Call, names: Sequence[str], depth: int = 0) -> str:
    """The call without its coefficient."""
    texts = shortened(call.arguments, lambda part: format_terms(part, names, depth + 1))
    text = ", ".join(texts)
    if call.function == RECIPROCAL:
        return f"1 / {_bracketed(call.arguments[0], names, depth)}"
    spelt = call.function.spelt(text)
    if _is_atom(call.arguments[0]):  # a power of one name needs no brackets
        return re.sub(rf"(^|\^)\(({re.escape(text)})\)", r"\1\2", spelt, count=1)
    return spelt


def _format_product(product: Product, names: Sequence[str], depth: int) -> str:
    """A chain of products prints flat, and a reciprocal among its factors as a division."""
    if product.left is product.right:
        return f"{_bracketed(product.left, names, depth)}^2"
    factors, stack = [], [product.right, product.left]
    while stack:
        factor = stack.pop()
        inner = factor.products[0] if factor.products and _is_plain_term(factor) else None
        if inner and inner.left is not inner.right:
            stack += [inner.right, inner.left]
        else:
            factors.append(factor)

    def with_operator(factor: Terms) -> str:
        if factor.calls and _is_plain_term(factor) and factor.calls[0].function == RECIPROCAL:
            return f"/ {_bracketed(factor.calls[0].arguments[0], names, depth)}"
        return f"* {_bracketed(factor, names, depth)}"

    text = " ".join(shortened(factors, with_operator))
    return text[2:] if text.startswith("*") else f"1 {text}"


def _bracketed(terms: Terms, names: Sequence[str], depth: int) -> str:
    text = format_terms(terms, names, depth + 1)
    return text if _is_atom(terms) else f"({text})"


def _is_plain_term(terms: Terms) -> bool:
    """Whether there is one term, and its coefficient is 1."""
    if terms.constant or terms.term_count != 1:
        return False
    nested = [term[0] for term in (*terms.products, *terms.calls)]
    return [*nested, *terms.quadratic.values(), *terms.linear.values()] == [1]


def _is_atom(terms: Terms) -> bool:
    """Whether the text is one name or one named function, which needs no brackets."""
    if not _is_plain_term(terms):
        return False
    return terms.calls[0].function.spelt("")[0].isalpha() if terms.calls else terms.degree == 1


def format_row(body: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f"{body} = {upper:g}"
    if lower == -math.inf:
        return f"{body} <= {upper:g}"
    return f"{body} >= {lower:g}" if upper == math.inf else f"{lower:g} <= {body} <= {upper:g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _signed(coefficient: float, text: str) -> str:
    if text.startswith("1 / "):
        return f"{'-' if coefficient < 0 else '+'} {abs(coefficient):g}{text[1:]}"
    if text[:1].isdigit() and abs(coefficient) != 1:
        text = f"* {text}"
    size = "" if abs(coefficient) == 1 and text else f"{abs(coefficient):g}"
    return " ".join(filter(None, ["-" if coefficient < 0 else "+", size, text]))
