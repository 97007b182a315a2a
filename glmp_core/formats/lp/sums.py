"""The variables and the sums of an LP file."""

from collections.abc import Container

from glmp_core.formats.draft import Column, Draft
from glmp_core.formats.lp.syntax import is_name
from glmp_core.formats.numerals import INFINITIES
from glmp_core.formats.tokens import COMPARISONS, SIGNS, Tokens, is_numeral
from glmp_core.modeling.terms import Sum, Terms
from glmp_core.modeling.terms.rounding import times

AFTER_CONSTANT = {*SIGNS, *COMPARISONS}


class SumReader:
    def __init__(self, tokens: Tokens, draft: Draft, odd_names: Container[str]) -> None:
        """`odd_names` are names although they hold a sign or begin with a digit."""
        self._tokens, self._draft, self._odd_names = tokens, draft, odd_names
        self.stop = 0  # where the present section ends

    def has_more(self) -> bool:
        return self._tokens.position < self.stop

    def is_number(self, word: str) -> bool:
        return is_numeral(word) and word not in self._odd_names

    def is_name(self, word: str) -> bool:
        return word in self._odd_names or is_name(word)

    def sum(self, is_objective: bool) -> Terms:
        tokens, total = self._tokens, Sum()
        if not self.has_more() or tokens.peek() in COMPARISONS:
            return Terms()
        words = tokens.words
        while True:
            value = tokens.take_sign()
            has_number = self.is_number(words[tokens.position])
            if has_number:
                value *= tokens.take_number()
            word = words[tokens.position]
            if has_number and (word in AFTER_CONSTANT or not self.has_more()):
                total.add_constant(value)
            elif word == "[":
                self._quadratic_part(total, value, is_objective)
            else:
                if has_number and word == "*":
                    tokens.take()
                total.add_linear(self.variable(), value)
            tokens.take_linear_terms(self._draft.index_of, total.linear)
            if words[tokens.position] not in SIGNS:
                return total.terms()

    def variable(self) -> int:
        tokens = self._tokens
        word = tokens.words[tokens.position]
        index = self._draft.index_of.get(word)
        if index is None:
            if word.lower() in ("nan", *INFINITIES):
                raise tokens.error("a coefficient cannot be NaN or infinite")
            if self.is_number(word) or not self.is_name(word) or not self.has_more():
                raise tokens.expected("a variable")
            if word.count("(") != word.count(")"):
                raise tokens.error("the LP format has no parentheses; the .glmp format does")
            index = self._draft.add_column(Column(word, lower=0.0))
        tokens.position += 1
        return index

    def _quadratic_part(self, total: Sum, weight: float, is_objective: bool) -> None:
        tokens = self._tokens
        tokens.take()
        entries = [] if tokens.peek() == "]" else [self._quadratic_term()]
        while tokens.peek() in SIGNS:
            entries.append(self._quadratic_term())
        if not tokens.accept("]"):
            raise tokens.expected("+, - or ']'")
        if tokens.accept("/"):
            self._take_two()
            weight /= 2
        elif is_objective:
            raise tokens.expected("'/ 2' after the objective's quadratic part")
        is_exact = abs(weight) in (0.5, 1)
        for i, j, value in entries:
            total.add_quadratic(i, j, weight * value if is_exact else times(weight, value))

    def _quadratic_term(self) -> tuple[int, int, float]:
        tokens = self._tokens
        value = tokens.take_sign()
        if self.is_number(tokens.peek()):
            value *= tokens.take_number()
            tokens.accept("*")
        first = self.variable()
        # SCIP has written products with no sign between the two variables.
        if tokens.accept("*") or self.is_name(tokens.peek()):
            return first, self.variable(), value
        if tokens.accept("^"):
            self._take_two()
        elif not tokens.accept("²"):
            raise tokens.expected("* or ^ in a quadratic term")
        return first, first, value

    def _take_two(self) -> None:
        whole, _, fraction = self._tokens.peek().partition(".")
        if whole != "2" or fraction.strip("0"):
            raise self._tokens.expected("2")
        self._tokens.take()
