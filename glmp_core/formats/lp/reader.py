"""Reads CPLEX LP files, in the dialects of CPLEX, Gurobi, SCIP, HiGHS, Pyomo and PuLP."""

import math

from glmp_core.errors import FileError, ModelError
from glmp_core.formats.draft import Column, Draft, Sum
from glmp_core.formats.lp.syntax import LP_SPELLINGS, TOKEN, Section, is_name, sections
from glmp_core.formats.notes import read_notes
from glmp_core.formats.numerals import INFINITIES, shown
from glmp_core.formats.tokens import COMPARISONS, MIRRORED, SIGNS, Tokens, is_numeral
from glmp_core.modeling.model import Constraint, Model

AFTER_CONSTANT = {*SIGNS, *COMPARISONS}


def read_model(lines: list[str], path: str | None) -> Model:
    tokens = Tokens(lines, path, TOKEN, LP_SPELLINGS, comment="\\", line_breaks=False)
    notes = read_notes(lines, "\\", path)
    return notes.restore(_Reader(tokens, notes.infinity).read()).to_model()


class _Reader:
    def __init__(self, tokens: Tokens, infinity: float) -> None:
        self._tokens, self._infinity = tokens, infinity
        self._draft = Draft()
        self._binaries: list[Column] = []
        self._stop = 0  # where the present section ends

    def read(self) -> Draft:
        tokens = self._tokens
        for section in sections(tokens):
            self._refuse_if_variable(section)
            self._draft.maximizing |= section.kind == "maximize"
            tokens.position, self._stop = section.start, section.stop
            while self._has_more():
                start = tokens.position
                try:
                    self._statement(section.kind)
                except ModelError as error:
                    raise tokens.error(str(error), start) from None
            if tokens.position > self._stop:
                raise tokens.error("the statement before this section is unfinished", self._stop)
        for column in self._binaries:
            column.restrict(0.0, 1.0)
        return self._draft

    def _refuse_if_variable(self, section: Section) -> None:
        """In a list of integer variables, an indented `bin` could be either."""
        tokens, word = self._tokens, self._tokens.words[section.heading]
        is_one_word = section.start == section.heading + 1
        if is_one_word and word in self._draft.index_of and tokens.place(section.heading)[1] > 1:
            cause = f"{word} could be the variable or a section's keyword; rename the variable"
            raise tokens.error(cause, section.heading)

    def _has_more(self) -> bool:
        return self._tokens.position < self._stop

    def _statement(self, section: str) -> None:
        if section in ("minimize", "maximize"):
            self._objective()
        elif section in ("constraints", "lazy"):
            self._constraint()
        elif section == "bounds":
            self._bound()
        else:
            column = self._draft.columns[self._variable()]
            column.integer = True
            if section == "binaries":
                self._binaries.append(column)

    def _objective(self) -> None:
        tokens = self._tokens
        if (tokens.peek() + tokens.peek(1) + tokens.peek(2)).lower() == "multi-objectives":
            raise tokens.unsupported("multiple objectives")
        self._label()
        self._draft.objective = self._sum(is_objective=True).terms()
        if self._has_more():
            raise self._unfinished("+, - or Subject To")

    def _label(self) -> str | None:
        tokens = self._tokens
        if tokens.peek(1) != ":":
            return None
        if not is_name(tokens.peek()):  # a number will do, as HiGHS writes them
            raise tokens.expected("a name")
        tokens.position += 2
        if tokens.peek().upper() in ("S1", "S2") and tokens.peek(1) == tokens.peek(2) == ":":
            raise tokens.unsupported("SOS constraints")
        return tokens.peek(-2)

    def _constraint(self) -> None:
        tokens, start = self._tokens, self._tokens.position
        name = self._label()
        leading = self._leading_side()
        if leading and self._is_number_ahead() and not self._is_term_ahead():
            tokens.position, leading = leading[2], None  # a row with no variables, as in `0 >= -1`
        terms = self._sum(is_objective=False).terms()
        lower, upper = self._sides(leading)
        lower = -math.inf if lower is None else lower
        upper = math.inf if upper is None else upper
        if "->" in (tokens.peek(), tokens.peek(1)):
            raise tokens.unsupported("indicator constraints")
        if self._has_more() and tokens.peek(1) != ":" and not tokens.starts_line():
            raise tokens.error("a constraint ends in one number; move other terms to its left")
        if lower == math.inf or upper == -math.inf:
            raise tokens.error("a constraint cannot ask for an infinite value", start)
        self._draft.rows.append(Constraint(terms, lower, upper, name))

    def _bound(self) -> None:
        tokens = self._tokens
        leading = self._leading_side()
        column = self._draft.columns[self._variable()]
        if not leading and tokens.peek().lower() == "free":
            tokens.take()
            column.lower, column.upper = -math.inf, math.inf
            return
        lower, upper = self._sides(leading)
        column.lower = column.lower if lower is None else lower
        column.upper = column.upper if upper is None else upper
        if column.lower == math.inf or column.upper == -math.inf:
            raise ModelError(f"the bounds of {shown(column.name)} ask for an infinite value")

    def _leading_side(self) -> tuple[str, float, int] | None:
        """The `3 <=` of `3 <= x`, as the comparison `>= 3`, and where it began."""
        tokens, start = self._tokens, self._tokens.position
        if self._is_number_ahead():
            value = self._side()
            if tokens.peek() in COMPARISONS:
                return MIRRORED[tokens.take()], value, start
        tokens.position = start
        return None

    def _sides(self, leading: tuple[str, float, int] | None) -> tuple[float | None, float | None]:
        """Read the closing comparison, and give the lower and upper side where they are stated."""
        tokens = self._tokens
        stated = dict([leading[:2]] if leading else [])
        if tokens.peek() in COMPARISONS:
            if stated and {*stated, tokens.peek()} != {"<=", ">="}:
                raise tokens.error("a chain of comparisons needs <= twice or >= twice")
            comparison = tokens.take()
            stated[comparison] = self._side()
        elif not stated:
            raise self._unfinished("+, -, <=, >= or =")
        return stated.get(">=", stated.get("=")), stated.get("<=", stated.get("="))

    def _is_number_ahead(self) -> bool:
        word = self._tokens.peek(self._tokens.peek() in SIGNS)
        return is_numeral(word) or word.lower() in INFINITIES

    def _is_term_ahead(self) -> bool:
        """Whether the number ahead has more after it on its line."""
        tokens, start = self._tokens, self._tokens.position
        self._side()
        has_more = self._has_more() and not tokens.starts_line()
        tokens.position = start
        return has_more

    def _side(self) -> float:
        tokens = self._tokens
        if not self._is_number_ahead() and tokens.peek().lower() != "nan":
            tokens.take_sign()
            raise tokens.expected("a number")
        value = tokens.take_sign() * tokens.take_number(may_be_infinite=True)
        return value if abs(value) < self._infinity else value * math.inf

    def _sum(self, is_objective: bool) -> Sum:
        tokens, total = self._tokens, Sum()
        if not self._has_more() or tokens.peek() in COMPARISONS:
            return total
        words = tokens.words
        while True:
            value = tokens.take_sign()
            has_number = is_numeral(words[tokens.position])
            if has_number:
                value *= tokens.take_number()
            word = words[tokens.position]
            if has_number and (word in AFTER_CONSTANT or not self._has_more()):
                total.constant += value
            elif word == "[":
                self._quadratic_part(total, value, is_objective)
            else:
                if has_number and word == "*":
                    tokens.take()
                total.add_linear(self._variable(), value)
            tokens.take_linear_terms(self._draft.index_of, total.linear)
            if words[tokens.position] not in SIGNS:
                return total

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
        for i, j, value in entries:
            total.add_quadratic(i, j, weight * value)

    def _quadratic_term(self) -> tuple[int, int, float]:
        tokens = self._tokens
        value = tokens.take_sign()
        if is_numeral(tokens.peek()):
            value *= tokens.take_number()
            tokens.accept("*")
        first = self._variable()
        # SCIP has written products with no sign between the two variables.
        if tokens.accept("*") or is_name(tokens.peek()):
            return first, self._variable(), value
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

    def _variable(self) -> int:
        tokens = self._tokens
        word = tokens.words[tokens.position]
        index = self._draft.index_of.get(word)
        if index is None:
            if word.lower() in ("nan", *INFINITIES):
                raise tokens.error("a coefficient cannot be NaN or infinite")
            if is_numeral(word) or not is_name(word) or not self._has_more():
                raise tokens.expected("a variable")
            if word.count("(") != word.count(")"):
                raise tokens.error("the LP format has no parentheses; the .glmp format does")
            index = self._draft.add_column(Column(word, lower=0.0))
        tokens.position += 1
        return index

    def _unfinished(self, what: str) -> FileError:
        if self._tokens.peek() in ("*", "^", "²"):
            return self._tokens.error("in an LP file, products and squares stand inside [ ]")
        return self._tokens.expected(what)
