"""The arithmetic of the .glmp format. Factors stay as they were written."""

from dataclasses import replace

from glmp_core.errors import FileError, ModelError
from glmp_core.formats.draft import Column, Draft, size
from glmp_core.formats.glmp.functions import (
    EXTREMA,
    FUNCTIONS,
    OTHER_FUNCTIONS,
    called,
    folded,
    has_doubtful_comma,
    power_of,
)
from glmp_core.formats.glmp.syntax import NO_FACTORS, RESERVED, heading_length, is_plain_name
from glmp_core.formats.numerals import INFINITIES, negated, shown
from glmp_core.formats.quoting import unquoted
from glmp_core.formats.tokens import (
    COMPARISONS,
    END,
    LINE_BREAK,
    SIGNS,
    SUPERSCRIPTS,
    Tokens,
    is_numeral,
)
from glmp_core.modeling.terms import Sum, Terms, multiply, reciprocal
from glmp_core.modeling.terms.rounding import Rounded, over, times

MAX_DEPTH = 200
CALL_DEPTH = 2  # a function's parentheses take more of Python's stack than plain ones
MAX_COPIED_TERMS = 5_000_000

ENDS_OF_TERM = {*SIGNS, ")", ",", ":", "<", ">", "!=", "≠", LINE_BREAK, END, *COMPARISONS}
_DIGITS = str.maketrans(SUPERSCRIPTS, "0123456789")


class ExpressionReader:
    """Recursive descent: a sum of terms, each a product of factors."""

    def __init__(self, tokens: Tokens, draft: Draft) -> None:
        self._tokens, self._draft = tokens, draft
        self._meanings: dict[str, Terms] = {}  # of variables and of `let` names
        self._known_words: dict[str, Terms] = {}  # the same, as they are spelled
        self._known_variables: dict[str, int] = {}  # the index of those that are variables
        self._defined: set[Terms] = set()
        self.first_mentions: list[int] = []  # of each variable, among the tokens
        self._copied_terms = 0
        self._depth = 0
        self._list_depth = -1  # the depth at which a comma between digits separates arguments
        self._after_comma = ""  # the rest of such a token, while its comma is the next one

    @property
    def names(self) -> list[str]:
        """Those of the variables and of `let`."""
        return list(self._meanings)

    def expression(self) -> Terms:
        tokens = self._tokens
        weight, terms = self._term()
        is_plain = weight == 1 and not isinstance(weight, Rounded)
        if is_plain and terms is not None and tokens.peek() not in SIGNS:
            self._count_use(terms)
            return terms
        total = Sum(merges_products=False)
        while True:
            if terms is None:
                total.add_constant(weight)
            else:
                self._count_use(terms)
                total.add(weight, terms)
            tokens.take_linear_terms(self._known_variables, total.linear)
            if tokens.peek() not in SIGNS:
                return total.terms()
            weight, terms = self._term()

    def name(self) -> str:
        """Take a plain or quoted name."""
        tokens = self._tokens
        word = tokens.peek()
        if word.startswith('"'):
            try:
                word = unquoted(word)
            except ValueError as error:
                raise tokens.error(str(error)) from None
        elif not is_plain_name(word):
            raise tokens.expected("a name")
        tokens.take()
        return word

    def variable(self) -> Column:
        """Take the name of a variable, which exists from its first mention on."""
        start = self._tokens.position
        name = self._unreserved_name()
        if self._meaning(name) in self._defined:
            raise self._tokens.error(f"{shown(name)} is an expression, not a variable", start)
        return self._draft.columns[self._draft.index_of[name]]

    def definition(self) -> None:
        """Take `name = expression`."""
        tokens, start = self._tokens, self._tokens.position
        name = self._unreserved_name()
        if not tokens.accept("="):
            raise tokens.expected("'='")
        value = self.expression()
        if name in self._meanings:
            raise tokens.error(f"{shown(name)} is in use; `let` needs a new name", start)
        meaning = replace(value)  # a copy, which tells the name from what it was set to
        self._meanings[name] = meaning
        self._defined.add(meaning)

    def skip_line_breaks(self) -> None:
        while self._tokens.accept(LINE_BREAK):
            pass

    def _term(self) -> tuple[float, Terms | None]:
        """A coefficient, and the product of the factors that are not constant."""
        tokens = self._tokens
        sign, coefficient, product, divides = 1.0, 1.0, None, False
        while True:
            sign *= self._sign()
            start = tokens.position
            factor = self._raised(self._operand())
            if isinstance(factor, Terms):
                factor = reciprocal(factor) if divides else factor
                product = factor if product is None else multiply(product, factor)
            elif not divides:
                coefficient = times(coefficient, factor)
            elif factor:
                coefficient = over(coefficient, factor)
            else:
                raise tokens.error("division by zero", start)
            word = self._next_word()
            if word in ENDS_OF_TERM:
                return coefficient if sign > 0 else negated(coefficient), product
            divides = word == "/"
            if divides or word == "*":
                tokens.take()
            else:
                self._check_juxtaposed(word)

    def _check_juxtaposed(self, word: str) -> None:
        """Refuse what would multiply, but is hardly meant to."""
        tokens = self._tokens
        if is_numeral(word) and word != ".":
            raise tokens.error(f"an operator is missing before {shown(word)}")
        if heading_length(tokens):
            raise tokens.error("`subject to` must begin a line")
        if word.lower() in NO_FACTORS and word not in self._meanings:
            raise tokens.error(f"unexpected {shown(word)}; for a product, write * {word}")

    def _next_word(self) -> str:
        if self._depth:
            self.skip_line_breaks()
        return self._tokens.peek()

    def _sign(self) -> float:
        """An operand is due, so the statement goes on past the end of the line."""
        tokens = self._tokens
        sign = tokens.take_sign()
        while tokens.accept(LINE_BREAK):
            sign *= tokens.take_sign()
        return sign

    def _operand(self) -> float | Terms:
        tokens = self._tokens
        word = tokens.peek()
        if is_numeral(word):
            return self._number(word)
        if word == "(":
            opening = self._open(1)
            terms = self.expression()
            self._close(opening, 1)
        elif tokens.peek(1) == "(" and word.lower() in FUNCTIONS:
            terms = self._call()
        else:
            terms = self._named(word)
        return folded(terms)

    def _number(self, word: str) -> float:
        tokens = self._tokens
        if "," not in word or self._depth != self._list_depth:
            return tokens.take_number()
        tokens.words[tokens.position], _, self._after_comma = word.partition(",")
        number = tokens.take_number()
        tokens.put_back(",")
        return number

    def _call(self) -> Terms:
        tokens, start = self._tokens, self._tokens.position
        name, outer_list = tokens.take().lower(), self._list_depth
        opening = self._open(CALL_DEPTH)
        if name in EXTREMA and not has_doubtful_comma(tokens, opening):
            self._list_depth = self._depth
        arguments = [self.expression()]
        while tokens.accept(","):
            if self._after_comma:
                tokens.put_back(self._after_comma)
                self._after_comma = ""
            arguments.append(self.expression())
        self._close(opening, CALL_DEPTH)
        self._list_depth = outer_list
        try:
            return called(name, arguments)
        except ModelError as error:
            raise tokens.error(str(error), start) from None

    def _open(self, depth: int) -> int:
        self._depth += depth
        if self._depth > MAX_DEPTH:
            cause = f"parentheses are nested deeper than the limit of {MAX_DEPTH // depth}"
            raise self._tokens.error(cause)
        self._tokens.take()
        return self._tokens.position - 1

    def _close(self, opening: int, depth: int) -> None:
        self._depth -= depth
        if self._tokens.peek() in (END, ":", *COMPARISONS):
            raise self._tokens.error("this '(' is never closed", opening)
        if not self._tokens.accept(")"):
            raise self._tokens.expected("')'")

    def _raised(self, base: float | Terms) -> float | Terms:
        """The base, to the power that follows it, if any."""
        tokens = self._tokens
        word, start = self._next_word(), tokens.position
        exponent: float | Terms
        if word == "^":
            tokens.take()
            sign, exponent = self._sign(), self._operand()
            if sign < 0:
                exponent = (
                    multiply(Terms(sign), exponent)
                    if isinstance(exponent, Terms)
                    else negated(exponent)
                )
        elif word and word[0] in SUPERSCRIPTS:
            exponent = float(tokens.take().translate(_DIGITS))
        else:
            return base
        if self._next_word() == "^":
            raise tokens.error("a power of a power needs parentheses")
        try:
            return power_of(base, exponent)
        except ModelError as error:
            raise tokens.error(str(error), start) from None

    def _named(self, word: str) -> Terms:
        tokens = self._tokens
        if tokens.peek(1) == "(":
            self._refuse_call(word)
        terms = self._known_words.get(word)
        if terms is not None:
            tokens.take()
            return terms
        if not word.startswith('"') and not is_plain_name(word):
            raise self._not_an_operand(word)
        terms = self._known_words[word] = self._meaning(self._unreserved_name())
        if terms not in self._defined:
            (self._known_variables[word],) = terms.linear
        return terms

    def _not_an_operand(self, word: str) -> FileError:
        if word in ("[", "{"):
            return self._tokens.error("group with ( ), and write an index with no spaces: x[1,2]")
        return self._tokens.expected("a number, a name or '('")

    def _refuse_call(self, word: str) -> None:
        tokens = self._tokens
        if word.lower() in OTHER_FUNCTIONS:
            raise tokens.error(
                f"functions such as {word}() are not supported; for a product, write {word} * (...)"
            )
        if is_plain_name(word) and tokens.peek(2).isdecimal() and tokens.peek(3) in (")", ","):
            raise tokens.error(f"write an index as {word}[1], or a product as {word} * (1)")

    def _unreserved_name(self) -> str:
        tokens = self._tokens
        word = tokens.peek()
        if word.lower() in INFINITIES:
            raise tokens.error("infinity can only stand alone, as one side of a comparison")
        if word.lower() == "nan":
            raise tokens.error("a number cannot be NaN")
        if word.lower() in RESERVED:
            raise tokens.error(f'the keyword {word} must begin a line; as a name, write "{word}"')
        if word == '""':
            raise tokens.error("a variable's name cannot be empty")
        return self.name()

    def _meaning(self, name: str) -> Terms:
        """Of the name that was just taken."""
        if name not in self._meanings:
            self.first_mentions.append(self._tokens.position - 1)
            self._meanings[name] = Terms(linear={self._draft.add_column(Column(name)): 1.0})
        return self._meanings[name]

    def _count_use(self, terms: Terms) -> None:
        """A `let` name costs one word however long its expression is, so its uses are capped."""
        if terms in self._defined:
            self._copied_terms += size(terms)
            if self._copied_terms > MAX_COPIED_TERMS:
                cause = f"`let` names expand to more than the limit of {MAX_COPIED_TERMS:,} terms"
                raise self._tokens.error(cause)
