"""Reads the statements of a .glmp file."""

import math

from glmp_core.errors import FileError, ModelError
from glmp_core.formats.draft import Column, Draft, Row, sides
from glmp_core.formats.glmp.doubts import Mentions, doubtful_names
from glmp_core.formats.glmp.expressions import ExpressionReader
from glmp_core.formats.glmp.functions import is_extremum_call
from glmp_core.formats.glmp.syntax import KEYWORDS, LONE_HEADINGS, TOKEN, heading_length
from glmp_core.formats.numerals import INFINITIES, negated
from glmp_core.formats.text import Comments, Lines
from glmp_core.formats.tokens import (
    COMPARISONS,
    END,
    LINE_BREAK,
    MIRRORED,
    SPELLINGS,
    Tokens,
    is_numeral,
)
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms, constant, weighted_sum
from glmp_core.modeling.terms.rounding import UNIT, error_of, over, plus, rounded

Side = float | Terms | list[Column]

COMMENTS = Comments(idle=r"[^\S\n]*+#", beside_arithmetic="#")


def read_model(lines: Lines) -> Model:
    tokens = Tokens(lines, TOKEN, SPELLINGS, comment="#", line_breaks=True)
    return _Reader(tokens).read()


class _Reader:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._draft = Draft()
        self._expressions = ExpressionReader(tokens, self._draft)
        self._has_objective = False
        self._declared: set[str] = set()
        self._lists_variables = False

    def read(self) -> Model:
        tokens, draft = self._tokens, self._draft
        needs_end = self._accept_alone({"begin"})
        while not (has_end := self._accept_alone({"end"})) and tokens.peek() != END:
            start = tokens.position
            try:
                self._statement()
            except ModelError as error:
                raise tokens.error(str(error), start) from None
        self._expressions.skip_line_breaks()
        if tokens.peek() != END:
            raise tokens.expected("nothing after `end`")
        if needs_end and not has_end:
            raise tokens.error("the file is cut short: it has `begin` but no `end`")
        if not (needs_end or self._has_objective or draft.columns or draft.rows):
            raise tokens.error("the file holds no model")
        model = draft.to_model()
        firsts, names = self._expressions.first_mentions, self._expressions.names
        mentions = Mentions(tokens, firsts, names, self._declared, self._lists_variables)
        model.warnings += doubtful_names(draft, mentions)
        return model

    def _accept_alone(self, words: set[str]) -> bool:
        """Step over the next line if it holds just one of these words."""
        tokens = self._tokens
        self._expressions.skip_line_breaks()
        found = tokens.peek().lower() in words and tokens.peek(1) == LINE_BREAK
        tokens.position += found
        return found

    def _statement(self) -> None:
        tokens = self._tokens
        if self._accept_heading():
            return
        keyword = KEYWORDS.get(tokens.peek().lower())
        if keyword is None or is_extremum_call(tokens):
            self._constraint()
        elif tokens.peek(1) in ("*", "/", "^", ",", *COMPARISONS):
            word = tokens.peek()
            raise tokens.error(f'{word} is a keyword; as a name, write "{word}"')
        elif keyword in ("minimize", "maximize"):
            self._objective(keyword)
        elif keyword == "let":
            tokens.take()
            self._expressions.definition()
        else:
            self._declaration(keyword)
        if not tokens.accept(LINE_BREAK):
            raise self._unfinished("the end of the line")

    def _accept_heading(self) -> bool:
        tokens = self._tokens
        if length := heading_length(tokens):
            tokens.position += length
            tokens.accept(":")
            return True
        return self._accept_alone(LONE_HEADINGS)

    def _objective(self, keyword: str) -> None:
        tokens = self._tokens
        if self._has_objective:
            raise tokens.error("a second objective; a model has only one")
        tokens.take()
        tokens.accept(":")
        self._expressions.skip_line_breaks()
        start = tokens.position
        if self._accept_heading():
            raise tokens.error(f"`{keyword}` needs an expression", start)
        self._label()
        self._draft.objective = self._expressions.expression()
        self._draft.maximizing, self._has_objective = keyword == "maximize", True
        if tokens.peek() in COMPARISONS:
            raise tokens.error("an objective holds no comparison; a constraint needs its own line")

    def _declaration(self, keyword: str) -> None:
        tokens = self._tokens
        tokens.take()
        tokens.accept(":")
        self._expressions.skip_line_breaks()
        columns = self._variables()
        while tokens.peek() not in (LINE_BREAK, *COMPARISONS):
            columns += self._variables()
        self._lists_variables |= keyword == "variables"
        for column in columns:
            self._declared.add(column.name)
            column.integer |= keyword != "variables"
            if keyword == "binary":
                column.restrict(0.0, 1.0)

    def _variables(self) -> list[Column]:
        columns = [self._expressions.variable()]
        while self._tokens.accept(","):
            self._expressions.skip_line_breaks()
            columns.append(self._expressions.variable())
        return columns

    def _label(self) -> str | None:
        if self._tokens.peek(1) != ":":
            return None
        label = self._expressions.name()
        self._tokens.take()
        return label

    def _constraint(self) -> None:
        tokens, start = self._tokens, self._tokens.position
        label = self._label()
        body, lower, upper = self._relation()
        if lower == math.inf or upper == -math.inf:
            raise tokens.error("a constraint cannot ask for an infinite value", start)
        if isinstance(body, list):
            if label is not None:
                raise tokens.error("bounds on a list of variables cannot have a name", start)
            for column in body:
                column.restrict(lower, upper)
        elif label is not None or not self._accept_as_bound(body, lower, upper):
            self._draft.rows.append(Row(body, lower, upper, label or None))

    def _relation(self) -> tuple[Terms | list[Column], float, float]:
        """What is compared, and its lower and upper side."""
        tokens, start = self._tokens, self._tokens.position
        left, comparison, right = self._side(), self._comparison(), self._side()
        if tokens.peek() in COMPARISONS:
            if tokens.peek() != comparison or comparison == "=":
                raise tokens.error("a chain of comparisons needs <= twice or >= twice")
            tokens.take()
            last = self._side()
            if not (isinstance(left, float) and isinstance(last, float)):
                raise tokens.error("both ends of a chain of comparisons must be constants", start)
            lower, upper = (left, last) if comparison == "<=" else (last, left)
            return _as_body(right), lower, upper
        if isinstance(right, float):
            return _as_body(left), *sides(comparison, right)
        if isinstance(left, float):
            return right, *sides(MIRRORED[comparison], left)
        if isinstance(left, list) or isinstance(right, list):
            raise tokens.error("a list of variables can be compared with constants only", start)
        return weighted_sum([(1.0, left), (-1.0, right)]), *sides(comparison, 0.0)

    def _side(self) -> Side:
        tokens = self._tokens
        self._expressions.skip_line_breaks()
        start = tokens.position
        sign = tokens.take_sign()
        if tokens.peek().lower() in INFINITIES and tokens.peek(1) in (LINE_BREAK, *COMPARISONS):
            tokens.take()
            return sign * math.inf
        tokens.position = start
        if tokens.peek(1) == "," and not is_numeral(tokens.peek()):
            return self._variables()
        terms = self._expressions.expression()
        return terms if terms.degree else terms.number

    def _comparison(self) -> str:
        if self._tokens.peek() not in COMPARISONS:
            raise self._unfinished("<=, >= or =")
        return self._tokens.take()

    def _unfinished(self, what: str) -> FileError:
        tokens = self._tokens
        if tokens.peek() in ("<", ">", "!=", "≠"):
            return tokens.error("<, > and != cannot be constraints; use <=, >= or =")
        if tokens.peek() == ")":
            return tokens.error("this ')' closes nothing")
        error = tokens.expected(what)
        if tokens.peek() == LINE_BREAK:
            hint = "; to continue a statement, end its line with an operator"
            return tokens.error(error.cause + hint)
        return error

    def _accept_as_bound(self, body: Terms, lower: float, upper: float) -> bool:
        if body.degree != 1 or len(body.linear) != 1:
            return False
        ((index, coefficient),) = body.linear.items()
        if body.errors or body.rounding > UNIT:
            error = body.errors.get((index,), error_of(coefficient, body.rounding))
            coefficient = rounded(coefficient, error)
        ends = [_solved(side, body.number, coefficient) for side in (lower, upper)]
        if [*map(math.isinf, ends)] != [math.isinf(lower), math.isinf(upper)]:
            return False  # the division overflowed
        self._draft.columns[index].restrict(*(ends if coefficient > 0 else reversed(ends)))
        return True


def _solved(side: float, shift: float, coefficient: float) -> float:
    """The x of coefficient * x + shift = side."""
    if math.isinf(side):
        return side / coefficient
    moved = plus(side, negated(shift)) if shift or error_of(shift) else side
    if abs(coefficient) == 1 and not error_of(coefficient):
        return moved if coefficient > 0 else negated(moved)
    return over(moved, coefficient)


def _as_body(side: Side) -> Terms | list[Column]:
    return constant(side) if isinstance(side, float) else side
