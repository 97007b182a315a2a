"""Reads CPLEX LP files, in the dialects of CPLEX, Gurobi, SCIP, HiGHS, OR-Tools, Pyomo and PuLP."""

import math
from functools import partial

from glmp_core.errors import FileError, ModelError
from glmp_core.formats.bounds import StatedBounds
from glmp_core.formats.draft import Column, Draft, OrderedSet, Row
from glmp_core.formats.lp.dialects import Writer, joined_words, writer_of
from glmp_core.formats.lp.sums import SumReader
from glmp_core.formats.lp.syntax import LP_SPELLINGS, SPACED_TOKEN, TOKEN, Section, sections
from glmp_core.formats.notes import read_notes
from glmp_core.formats.numerals import INFINITIES, shown
from glmp_core.formats.text import Comments, Lines
from glmp_core.formats.tokens import COMPARISONS, MIRRORED, SIGNS, Tokens
from glmp_core.modeling.model import Model

_MEANINGFUL = "|".join([r"glmp\s", *(writer.value for writer in Writer)])
COMMENTS = Comments(idle=rf"[^\S\n]*+\\(?![^\S\n]*+(?:{_MEANINGFUL}))", beside_arithmetic="\\")
SET_KINDS = {"S1": 1, "S2": 2}


def read_model(lines: Lines) -> Model:
    notes, writer = read_notes(lines, "\\"), writer_of(lines)
    joined, are_likely_names = joined_words(lines, writer)
    errors = []
    for are_names in (are_likely_names, not are_likely_names) if joined else (False,):
        pattern = SPACED_TOKEN if are_names else TOKEN
        tokens = Tokens(lines, pattern, LP_SPELLINGS, comment="\\", line_breaks=False)
        try:
            draft = _Reader(tokens, notes.infinity, writer, joined).read()
        except FileError as error:
            errors.append(error.with_traceback(None))
            continue
        if joined:
            draft.warn("names", _on_joined_words(lines, joined, are_names))
        return notes.restore(draft).to_model()
    raise max(errors, key=lambda error: error.line or 0)  # the reading that got further


def _on_joined_words(lines: Lines, joined: set[str], are_names: bool) -> FileError:
    found = ((number, match) for number, text in lines for match in SPACED_TOKEN.finditer(text))
    number, match = next((number, match) for number, match in found if match[1] in joined)
    if are_names:
        reading = "one name, as Gurobi writes them; other readers take it for arithmetic"
    else:
        reading = "arithmetic; Gurobi takes it for one name, unless there are spaces"
    cause = f"{shown(match[1])} is read as {reading}"
    return FileError(cause, lines.path, number, match.start(1) + 1)


class _Reader:
    def __init__(
        self, tokens: Tokens, infinity: float, writer: Writer | None, odd_names: set[str]
    ) -> None:
        self._tokens, self._infinity, self._writer = tokens, infinity, writer
        self._draft = Draft()
        self._sums = SumReader(tokens, self._draft, odd_names)
        self._bounds = StatedBounds(self._draft)
        self._binaries: list[Column] = []
        # Where each column's upper bound stands, and where it switches a row.
        self._capped_at: dict[int, int] = {}
        self._switches_at: dict[int, int] = {}

    def read(self) -> Draft:
        tokens, sums = self._tokens, self._sums
        start = 0
        try:
            for section in sections(tokens):
                self._refuse_if_variable(section)
                self._draft.maximizing |= section.kind == "maximize"
                tokens.position, sums.stop = section.start, section.stop
                while sums.has_more():
                    start = tokens.position
                    self._statement(section.kind)
                if tokens.position > sums.stop:
                    raise tokens.error("the statement before this section is unfinished", sums.stop)
            self._set_bounds()
            for index in self._switches_at:
                start = self._switches_at[index]
                self._draft.columns[index].check_switch()
        except ModelError as error:
            raise tokens.error(str(error), start) from None
        return self._draft

    def _set_bounds(self) -> None:
        draft, stated = self._draft, self._bounds
        for index, lower in stated.lower.items():
            draft.columns[index].lower = lower
        for index, upper in stated.upper.items():
            column = draft.columns[index]
            column.upper = upper
            if index in stated.lower:
                continue
            if self._writer is Writer.OR_TOOLS:
                column.lower = -math.inf
                doubt = "has no lower bound, as OR-Tools means it; other readers take 0"
            elif upper < 0:
                doubt = "has a negative upper bound, and its lower bound stays 0; state both"
            else:
                continue
            if "lone upper bound" not in draft.warnings:
                cause, position = f"{shown(column.name)} {doubt}", self._capped_at[index]
                draft.warn("lone upper bound", self._tokens.error(cause, position))
        for column in self._binaries:
            column.restrict(0.0, 1.0)

    def _refuse_if_variable(self, section: Section) -> None:
        """In a list of integer variables, an indented `bin` could be either."""
        tokens, word = self._tokens, self._tokens.words[section.heading]
        is_one_word = section.start == section.heading + 1
        if is_one_word and word in self._draft.index_of and tokens.place(section.heading)[1] > 1:
            cause = f"{word} could be the variable or a section's keyword; rename the variable"
            raise tokens.error(cause, section.heading)

    def _statement(self, section: str) -> None:
        if section in ("minimize", "maximize"):
            self._objective()
        elif section in ("constraints", "lazy", "sos"):
            start, name = self._tokens.position, self._label()
            if section == "sos" or self._is_set_ahead():
                self._ordered_set(name)
            else:
                self._constraint(name, start)
        elif section == "bounds":
            self._bound()
        else:
            column = self._draft.columns[self._sums.variable()]
            column.integer |= section != "semi-continuous"
            column.is_semicontinuous |= section.startswith("semi")
            if section == "binaries":
                self._binaries.append(column)

    def _objective(self) -> None:
        tokens = self._tokens
        if (tokens.peek() + tokens.peek(1) + tokens.peek(2)).lower() == "multi-objectives":
            raise tokens.unsupported("multiple objectives")
        self._label()
        self._draft.objective = self._sums.sum(is_objective=True)
        if self._sums.has_more():
            raise self._unfinished("+, - or Subject To")

    def _label(self) -> str | None:
        tokens = self._tokens
        if tokens.peek(1) != ":" or self._is_set_ahead():
            return None
        if not self._sums.is_name(tokens.peek()):  # a number will do, as HiGHS writes them
            raise tokens.expected("a name")
        tokens.position += 2
        return tokens.peek(-2)

    def _constraint(self, name: str | None, start: int) -> None:
        tokens = self._tokens
        switch = self._switch()
        leading = self._leading_side()
        if leading and self._is_number_ahead() and not self._is_term_ahead():
            tokens.position, leading = leading[2], None  # a row with no variables, as in `0 >= -1`
        terms = self._sums.sum(is_objective=False)
        lower, upper = self._sides(leading)
        lower = -math.inf if lower is None else lower
        upper = math.inf if upper is None else upper
        if tokens.peek() == "->":
            raise tokens.error("an indicator constraint begins with `name = 0 ->` or `name = 1 ->`")
        if tokens.peek() == "<=" and tokens.peek(1) in ("->", "-"):
            raise tokens.unsupported("indicator constraints with <-> or <-")
        if self._sums.has_more() and tokens.peek(1) != ":" and not tokens.starts_line():
            raise tokens.error("a constraint ends in one number; move other terms to its left")
        if lower == math.inf or upper == -math.inf:
            raise tokens.error("a constraint cannot ask for an infinite value", start)
        self._draft.rows.append(Row(terms, lower, upper, name, switch))

    def _switch(self) -> tuple[int, int] | None:
        """The `b = 1 ->` of an indicator constraint."""
        tokens, start = self._tokens, self._tokens.position
        if tokens.peek(3) != "->" or tokens.peek(1) != "=":
            return None
        index, _, value = self._sums.variable(), tokens.take(), tokens.take_number()
        if value not in (0, 1):
            raise tokens.error("the switch of an indicator is compared with 0 or 1", start)
        tokens.take()
        self._switches_at.setdefault(index, start)
        return index, int(value)

    def _is_set_ahead(self, ahead: int = 0) -> bool:
        peek = self._tokens.peek
        return peek(ahead + 1) == peek(ahead + 2) == ":" and peek(ahead).upper() in SET_KINDS

    def _ordered_set(self, name: str | None) -> None:
        """`S2:: x:1 y:2`."""
        tokens, weighted = self._tokens, []
        if not self._is_set_ahead():
            raise tokens.expected("S1:: or S2::")
        kind = SET_KINDS[tokens.peek().upper()]
        tokens.position += 3
        while self._is_member_ahead():
            index, _ = self._sums.variable(), tokens.take()
            weighted.append((self._side(), index))
        self._draft.sets.append(OrderedSet.by_weight(kind, weighted, name))

    def _is_member_ahead(self) -> bool:
        """Unlike a label and a coefficient, `x:1` ends its line or precedes another member."""
        tokens, start = self._tokens, self._tokens.position
        if not self._sums.has_more() or tokens.peek(1) != ":":
            return False
        tokens.position += 2
        is_member = self._is_number_ahead()
        if is_member and self._is_term_ahead():
            is_member = tokens.peek(2 + (tokens.peek() in SIGNS)) == ":"
        tokens.position = start
        return is_member

    def _bound(self) -> None:
        tokens, start = self._tokens, self._tokens.position
        leading = self._leading_side()
        index = self._sums.variable()
        lower: float | None
        upper: float | None
        if not leading and tokens.peek().lower() == "free":
            tokens.take()
            lower, upper = -math.inf, math.inf
        else:
            lower, upper = self._sides(leading)
        self._bounds.state(index, lower, upper, partial(tokens.error, position=start))
        self._capped_at[index] = start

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
        return self._sums.is_number(word) or word.lower() in INFINITIES

    def _is_term_ahead(self) -> bool:
        """Whether the number ahead has more after it on its line."""
        tokens, start = self._tokens, self._tokens.position
        self._side()
        has_more = self._sums.has_more() and not tokens.starts_line()
        tokens.position = start
        return has_more

    def _side(self) -> float:
        tokens = self._tokens
        if not self._is_number_ahead() and tokens.peek().lower() != "nan":
            tokens.take_sign()
            raise tokens.expected("a number")
        value = tokens.take_sign() * tokens.take_number(may_be_infinite=True)
        return value if abs(value) < self._infinity else value * math.inf

    def _unfinished(self, what: str) -> FileError:
        if self._tokens.peek() in ("*", "^", "²"):
            return self._tokens.error("in an LP file, products and squares stand inside [ ]")
        return self._tokens.expected(what)
