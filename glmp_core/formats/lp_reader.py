"""Reads CPLEX LP files, in the dialects of CPLEX, Gurobi, SCIP, HiGHS, Pyomo and PuLP."""

import math
from typing import NamedTuple

from glmp_core.errors import FileError, ModelError
from glmp_core.formats.draft import Column, Draft, Sum
from glmp_core.formats.lp_syntax import (
    FIRST_WORDS,
    HEADINGS,
    LP_SPELLINGS,
    REFUSED_HEADINGS,
    TOKEN,
    is_name,
)
from glmp_core.formats.numerals import INFINITIES, shown
from glmp_core.formats.tokens import COMPARISONS, END, MIRRORED, Tokens, is_numeral
from glmp_core.modeling.model import Constraint, Model

SIGNS = ("+", "-")
AFTER_CONSTANT = {*SIGNS, *COMPARISONS}


class _Heading(NamedTuple):
    section: str
    start: int
    stop: int


def read_model(lines: list[str], path: str | None) -> Model:
    tokens = Tokens(lines, path, TOKEN, LP_SPELLINGS, comment="\\", line_breaks=False)
    return _Reader(tokens, 1e20).read().to_model()


def _headings(tokens: Tokens) -> list[_Heading]:
    """A keyword opens a section only at the start of a line, and if it is not used as a name."""
    words, found = tokens.words, list[_Heading]()
    for start, line_end in zip(
        tokens.line_starts, [*tokens.line_starts[1:], words.index(END)], strict=True
    ):
        if start == line_end or words[start].lower() not in FIRST_WORDS:
            continue
        for stop in range(min(start + 3, line_end), start, -1):
            if section := HEADINGS.get(" ".join(words[start:stop]).lower()):
                following = words[stop].lower() if stop < line_end else END
                if _opens_section(section, following, stop - start, found):
                    found.append(_Heading(section, start, stop + (following == ":")))
                break
    return found


def _opens_section(section: str, following: str, length: int, earlier: list[_Heading]) -> bool:
    if following == END or length > 1:
        return True
    if section in ("minimize", "maximize"):
        return not earlier
    if following in SIGNS:  # `st -x + y <= 1`, unless the constraints have already begun
        return section == "constraints" and len(earlier) <= 1
    if following == ":":
        return section == "constraints" and len(earlier) <= 1
    return following not in ("*", "^", "²", "]", "free", *COMPARISONS)


class _Reader:
    def __init__(self, tokens: Tokens, infinity: float) -> None:
        self._tokens, self._infinity = tokens, infinity
        self._draft = Draft()
        self._binaries: list[Column] = []
        self._stop = 0  # where the present section ends

    def read(self) -> Draft:
        tokens = self._tokens
        headings = _headings(tokens)
        if not headings or headings[0].start > 0:
            raise tokens.expected("Minimize, Maximize or Subject To")
        if headings[-1].section != "end" and all(h.section != "end" for h in headings):
            raise tokens.error("the file is cut short: it has no End", len(tokens.words))
        for heading, following in zip(headings, [*headings[1:], None], strict=True):
            self._check_place(heading, is_first=heading is headings[0])
            tokens.position = heading.stop
            self._stop = following.start if following else tokens.words.index(END)
            self._section(heading)
        for column in self._binaries:
            column.restrict(0.0, 1.0)
        return self._draft

    def _check_place(self, heading: _Heading, is_first: bool) -> None:
        tokens = self._tokens
        word = tokens.words[heading.start]
        is_one_word = heading.stop == heading.start + 1
        if is_one_word and word in self._draft.index_of and tokens.place(heading.start)[1] > 1:
            cause = f"{word} could be the variable or a section's keyword; rename the variable"
            raise tokens.error(cause, heading.start)
        if heading.section in ("minimize", "maximize") and not is_first:
            raise tokens.error("a file has one objective, and it comes first", heading.start)

    def _section(self, heading: _Heading) -> None:
        tokens, section = self._tokens, heading.section
        if section == "end" and tokens.peek() != END:
            raise tokens.expected("nothing after End")
        if section in REFUSED_HEADINGS.values() and self._has_more():
            tokens.position = heading.start
            raise tokens.unsupported(section)
        self._draft.maximizing |= section == "maximize"
        while self._has_more():
            start = tokens.position
            try:
                self._statement(section)
            except ModelError as error:
                raise tokens.error(str(error), start) from None
            if tokens.position > self._stop:
                raise tokens.error("the statement before this section is unfinished", self._stop)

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
        if not is_name(tokens.peek()):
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
        if tokens.peek() == "->" or (tokens.peek() == "<=" and tokens.peek(1) == "->"):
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
        words, index_of, linear = tokens.words, self._draft.index_of, total.linear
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
                index = index_of.get(word)
                if index is None:
                    index = self._variable()
                else:
                    tokens.position += 1
                linear[index] = linear.get(index, 0.0) + value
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
        if tokens.accept("*"):
            return first, self._variable(), value
        if tokens.accept("^"):
            self._take_two()
        elif not tokens.accept("²"):
            raise tokens.expected("* or ^ in a quadratic term")
        return first, first, value

    def _take_two(self) -> None:
        if self._tokens.peek().rstrip("0") not in ("2", "2.") or self._tokens.take_number() != 2:
            raise self._tokens.expected("2")

    def _variable(self) -> int:
        tokens = self._tokens
        word = tokens.peek()
        index = self._draft.index_of.get(word)
        if index is None:
            if word.lower() in ("nan", *INFINITIES):
                raise tokens.error("a coefficient cannot be NaN or infinite")
            if is_numeral(word) or not is_name(word) or not self._has_more():
                raise tokens.expected("a variable")
            if word.count("(") != word.count(")"):
                raise tokens.error("the LP format has no parentheses; the .glmp format does")
            index = self._draft.add_column(Column(word, lower=0.0))
        tokens.take()
        return index

    def _unfinished(self, what: str) -> FileError:
        if self._tokens.peek() in ("*", "^", "²"):
            return self._tokens.error("in an LP file, products and squares stand inside [ ]")
        return self._tokens.expected(what)
