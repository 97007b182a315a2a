"""Writes any model as a .glmp file that reads back without loss."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import count

from glmp_core.formats.draft import size, variable_of
from glmp_core.formats.glmp.syntax import spelled
from glmp_core.formats.layout import signed, wrapped
from glmp_core.formats.numerals import write_number
from glmp_core.modeling.model import Constraint, Model
from glmp_core.modeling.terms import Terms

# A factor with more terms than this is written once, under a `let` name, if it is used again.
MOST_TERMS_REPEATED = 3


def write_model(model: Model) -> str:
    return "\n".join(_Writer(model).lines()) + "\n"


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._names = [spelled(name) for name in model.names]
        self._let_names: dict[Terms, str] = {}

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

    def _definitions(self) -> Iterator[str]:
        uses = Counter[Terms]()
        for terms in (self._model.objective.terms, *(row.terms for row in self._model.constraints)):
            _count_factors(terms, uses)
        taken = set(self._names)
        unused_names = (name for number in count(1) if (name := f"f{number}") not in taken)
        for factor, times in uses.items():
            if times > 1 and (factor.products or size(factor) > MOST_TERMS_REPEATED):
                name = next(unused_names)
                yield wrapped(_led_by(f"let {name} =", self._sum(factor)))
                self._let_names[factor] = name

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
        return f"{self._factor(left)} * {self._factor(right)}"

    def _factor(self, factor: Terms) -> str:
        if (index := variable_of(factor)) is not None:
            return self._names[index]
        return self._let_names.get(factor) or f"({wrapped(self._sum(factor))})"


def _count_factors(terms: Terms, uses: Counter[Terms]) -> None:
    """Count how often each factor would be written. Inner factors enter the count first."""
    for _, left, right in terms.products:
        for factor in dict.fromkeys((left, right)):
            if factor not in uses:
                _count_factors(factor, uses)
            uses[factor] += 1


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
