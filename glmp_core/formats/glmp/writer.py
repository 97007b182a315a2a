"""Writes any model as a .glmp file that reads back without loss."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import count

from glmp_core.formats.draft import size, variable_of
from glmp_core.formats.glmp.functions import FUNCTIONS
from glmp_core.formats.glmp.syntax import spelled
from glmp_core.formats.layout import INDENT, LINE_WIDTH, signed, wrapped
from glmp_core.formats.numerals import write_number
from glmp_core.formats.tokens import is_numeral
from glmp_core.modeling.curves import RECIPROCAL, Power
from glmp_core.modeling.model import Constraint, Model
from glmp_core.modeling.terms import Call, Terms

# A factor with more terms than this is written once, under a `let` name, if it is used again.
MOST_TERMS_REPEATED = 3
DEEPEST_NESTING = 20  # and so is one that lies this deep, far within the reader's limit


def write_model(model: Model) -> str:
    return "\n".join(_Writer(model).lines()) + "\n"


def write_constraints(model: Model) -> list[str]:
    """The lines of the constraints alone, after those that name their shared factors."""
    return [line.removeprefix("  ") for text in _Writer(model).rows() for line in text.split("\n")]


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._names = [spelled(name) for name in model.names]
        self._texts: dict[Terms, str] = {}  # of factors and arguments
        self._named: set[Terms] = set()

    def lines(self) -> Iterator[str]:
        model = self._model
        yield "begin"
        yield from _declaration("variables", self._names)
        yield from self._definitions()
        sense = "maximize" if model.maximizing else "minimize"
        yield wrapped(_led_by(sense, self._sum(model.objective.terms)))
        yield "subject to"
        yield from map(self._constraint, model.constraints)
        for variable, name in zip(model.variables, self._names, strict=True):
            if variable.lb > -math.inf or variable.ub < math.inf:
                yield "  " + _compared([name], variable.lb, variable.ub)[0]
        integers = [self._names[variable.index] for variable in model.variables if variable.integer]
        yield from _declaration("integer", integers)
        yield "end"

    def rows(self) -> Iterator[str]:
        yield from self._definitions()
        yield from map(self._constraint, self._model.constraints)

    def _definitions(self) -> Iterator[str]:
        """Spell every factor and argument, innermost first, and name those that need it."""
        model = self._model
        parts = dict.fromkeys(part for terms in model.objective_and_rows for part in terms.walk())
        uses = Counter(inner for part in parts for inner in _written_inside(part))
        taken = set(self._names)
        unused_names = (name for number in count(1) if (name := f"f{number}") not in taken)
        depths: dict[Terms, int] = {}
        for part in filter(uses.__contains__, parts):
            pieces = self._sum(part)
            depths[part] = 1 + max((depths[inner] for inner in part.inner), default=0)
            if _is_product(part) and _is_product(part.products[0].left):  # a b c has no nesting
                left, right = part.inner
                depths[part] = max(depths[left] + (left is right), depths[right] + 1)
            is_long = bool(part.inner) or size(part) > MOST_TERMS_REPEATED
            if (uses[part] > 1 and is_long) or depths[part] > DEEPEST_NESTING:
                name = next(unused_names)
                yield wrapped(_led_by(f"let {name} =", pieces))
                pieces, depths[part] = [name], 0
                self._named.add(part)
            self._texts[part] = wrapped(pieces)

    def _constraint(self, row: Constraint) -> str:
        pieces = _compared(self._sum(row.terms), row.lower, row.upper)
        if row.name is not None:
            pieces = _led_by(f"{spelled(row.name)}:", pieces)
        elif row.terms.degree == 1 == len(row.terms.linear):
            pieces = _led_by('"":', pieces)  # with no label it would come back as a bound
        return "  " + wrapped(pieces)

    def _sum(self, terms: Terms) -> list[str]:
        """One piece a term. Each ends in the next one's sign, so a line may break after it."""
        names = self._names
        parts = [(c, self._product(left, right)) for c, left, right in terms.products]
        parts += [(call.coefficient, self._call(call)) for call in terms.calls]
        for (i, j), value in terms.quadratic.items():
            parts.append((value, f"{names[i]}^2" if i == j else f"{names[i]} * {names[j]}"))
        parts += [(value, names[index]) for index, value in terms.linear.items()]
        if terms.constant or not parts:
            parts.append((terms.constant, ""))
        signs, texts = zip(*(signed(value, text) for value, text in parts), strict=True)
        pieces = [f"{text} {sign}" for text, sign in zip(texts, signs[1:], strict=False)]
        pieces.append(texts[-1])
        pieces[0] = signs[0].strip("+") + pieces[0]
        return pieces

    def _product(self, left: Terms, right: Terms) -> str:
        if left is right:
            return f"{self._factor(left)}^2"
        first = self._texts[left] if _is_product(left) else self._factor(left)
        last_line = len(first) - first.rfind("\n")
        gap = "\n" + INDENT if last_line > LINE_WIDTH * 3 // 4 else " "
        call = _lone_call(right)
        if call and call.function == RECIPROCAL and right not in self._named:
            return f"{first} /{gap}{self._factor(call.arguments[0])}"
        return f"{first} *{gap}{self._factor(right)}"

    def _call(self, call: Call) -> str:
        """What follows the coefficient."""
        coefficient, function, arguments = call
        if isinstance(function, Power) and function.exponent != 0.5:
            exponent = write_number(function.exponent)
            return f"{self._factor(arguments[0])}^{exponent}"
        text = function.spelt(", ".join(self._texts[argument] for argument in arguments))
        return f"* {text}" if is_numeral(text) and abs(coefficient) != 1 else text

    def _factor(self, factor: Terms) -> str:
        text, call = self._texts[factor], _lone_call(factor)
        is_function = call is not None and text.partition("(")[0] in FUNCTIONS
        is_word = factor in self._named or variable_of(factor) is not None
        return text if is_word or is_function else f"({text})"


def _written_inside(terms: Terms) -> Iterator[Terms]:
    for _, left, right in terms.products:
        yield from dict.fromkeys((left, right))
    for call in terms.calls:
        yield from call.arguments


def _is_product(terms: Terms) -> bool:
    """Whether the terms are one product and nothing else, so that more factors may follow."""
    is_alone = size(terms) == 1 == len(terms.products) and not terms.constant
    return is_alone and terms.products[0].coefficient == 1


def _lone_call(terms: Terms) -> Call | None:
    is_alone = size(terms) == 1 == len(terms.calls) and not terms.constant
    return terms.calls[0] if is_alone and terms.calls[0].coefficient == 1 else None


def _compared(pieces: list[str], lower: float, upper: float) -> list[str]:
    if lower == upper:
        ending = f"= {write_number(upper)}"
    elif lower > -math.inf and upper == math.inf:
        ending = f">= {write_number(lower)}"
    else:
        ending = f"<= {write_number(upper)}"
        if lower > -math.inf:
            pieces = _led_by(f"{write_number(lower)} <=", pieces)
    return [*pieces[:-1], f"{pieces[-1]} {ending}"]


def _led_by(head: str, pieces: list[str]) -> list[str]:
    return [f"{head} {pieces[0]}", *pieces[1:]]


def _declaration(keyword: str, names: list[str]) -> Iterator[str]:
    if names:
        yield wrapped(_led_by(keyword, [*(name + "," for name in names[:-1]), names[-1]]))
