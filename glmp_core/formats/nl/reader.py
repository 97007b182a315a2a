"""From the bytes of an .nl file to a model."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from glmp_core.errors import FileError, ModelError, OptionError, UnsupportedError
from glmp_core.formats.nl.conditions import add_condition, at_most, every, some
from glmp_core.formats.nl.header import LINES, Header, read_header
from glmp_core.formats.nl.names import Names
from glmp_core.formats.nl.operators import Value, as_condition, as_number, evaluate
from glmp_core.formats.nl.segments import SegmentReader, Segments
from glmp_core.formats.nl.streams import BinaryStream, Stream, TextStream
from glmp_core.formats.text import decode
from glmp_core.modeling.expression import Expression, as_expression
from glmp_core.modeling.logic import add_sos
from glmp_core.modeling.model import Model
from glmp_core.modeling.terms import Terms

# Each use of a defined variable may copy its terms, so a small file could fill the memory.
MOST_COPIED_TERMS = 10_000_000

_BINARY_HEADER = re.compile(rb"b(?:[^\n]*+\n){%d}" % LINES)


@dataclass(frozen=True)
class Problem:
    """The model has the file's variables, and its first rows are the file's constraints."""

    model: Model
    header: Header
    start: dict[str, float]
    has_complements: bool


def read_model(data: bytes, path: str | None) -> Model:
    return read_problem(data, path).model


def read_problem(data: bytes, path: str | None, objective: int | None = None) -> Problem:
    """`objective` counts from 1, as in AMPL, and 0 is none. The default is the first."""
    stream, header = _open_stream(data, path)
    names = Names(path, header)
    segments = SegmentReader(stream, header, names).read()
    model = _Builder(header, segments, names, path).model(objective)
    if isinstance(stream, TextStream) and stream.lacks_last_line_end:
        model.warnings.append(str(stream.error("the last line has no end, and may be cut short")))
    start = {model.names[index]: value for index, value in segments.start.items()}
    return Problem(model, header, start, bool(segments.complements))


def _open_stream(data: bytes, path: str | None) -> tuple[Stream, Header]:
    """The header, which is always text, and the stream of what follows it."""
    binary = _BINARY_HEADER.match(data)
    text = decode(binary[0] if binary else data, path).removesuffix("\x1a")
    if "\n" not in text:
        text = text.replace("\r", "\n")
    stream = TextStream(text, path)
    header = read_header(stream, has_comments="#" in text[:200])
    if binary:
        return BinaryStream(data, binary.end(), header.is_big_endian, path), header
    return stream, header


class _Builder:
    def __init__(self, header: Header, found: Segments, names: Names, path: str | None) -> None:
        self._header, self._found, self._names, self._path = header, found, names, path
        self._model = Model()
        self._model.warnings += names.warnings
        self._defined: dict[int, Expression] = {}
        self._copied = 0

    def model(self, objective: int | None) -> Model:
        model, found = self._model, self._found
        self._add_variables()
        for index in found.expressions["V"]:
            with self._blaming("V", index):
                self._defined[index] = Expression(model, self._function("V", index).terms)
        for index, (lower, upper) in enumerate(found.sides):
            with self._blaming("C", index):
                row = self._function("C", index).between(lower, upper)
                model.add_constraint(row, self._names.of("C", index))
        for index, variable in found.complements.items():
            with self._blaming("C", index):
                self._add_complement(index, variable)
        for index in sorted(found.expressions["L"]):
            with self._blaming("L", index):
                condition = as_condition(self._value("L", index))
                add_condition(model, condition, self._names.of("L", index))
        self._add_sets()
        self._set_objective(objective)
        return model

    def _add_variables(self) -> None:
        header, found = self._header, self._found
        integers = set(header.integers(found.entries["O"].get(0, {}).keys()))
        binaries = header.binaries
        for index, (lower, upper) in enumerate(found.bounds):
            if index in binaries:
                lower, upper = max(lower, 0.0), min(upper, 1.0)
            name = self._names.variable(index)
            self._model.add_variable(lower, upper, integer=index in integers, name=name)

    def _variable(self, index: int) -> Expression:
        if index < self._header.variables:
            return self._model.variables[index]
        terms = self._defined[index].terms
        self._copied += len(terms.linear) + len(terms.quadratic) + len(terms.inner)
        if self._copied > MOST_COPIED_TERMS:
            raise ModelError(f"defined variables expand to over {MOST_COPIED_TERMS:,} terms")
        return self._defined[index]

    def _value(self, letter: str, index: int) -> Value:
        return evaluate(self._found.expressions[letter][index], self._variable)

    def _function(self, letter: str, index: int) -> Expression:
        entries = self._found.entries[letter].get(index, {})
        linear = Terms(linear={variable: weight for variable, weight in entries.items() if weight})
        function, value = Expression(self._model, linear), self._value(letter, index)
        return function if isinstance(value, float) and not value else function + as_number(value)

    def _add_complement(self, row: int, index: int) -> None:
        """The body may be positive only at the variable's lower bound, negative at its upper."""
        model, zero = self._model, as_expression(0)
        body, variable = Expression(model, model.constraints[row].terms), model.variables[index]
        low = [at_most(variable, as_expression(variable.lb))] if variable.lb > -math.inf else []
        high = [at_most(as_expression(variable.ub), variable)] if variable.ub < math.inf else []
        condition = every(some(at_most(body, zero), *low), some(at_most(zero, body), *high))
        add_condition(model, condition, self._names.of("C", row))

    def _add_sets(self) -> None:
        """Variables with one `sosno` form a set, of kind 2 if it is negative. `ref` orders them."""
        suffixes, members = self._found.variable_suffixes, defaultdict(list)
        for index, number in suffixes["sosno"].items():
            if number:
                members[number].append((suffixes["ref"].get(index, 0.0), index))
        for number, weighted in members.items():
            if number < 0 and len({weight for weight, _ in weighted}) < len(weighted):
                cause = f"the members of sosno {number:g} need distinct values of the suffix ref"
                raise FileError(cause, self._path)
            in_order = [self._model.variables[index] for _, index in sorted(weighted)]
            add_sos(self._model, 1 if number > 0 else 2, in_order, f"sos{abs(number):g}")

    def _set_objective(self, chosen: int | None) -> None:
        model, count = self._model, self._header.objectives
        if chosen is None and count > 1:
            model.warnings.append(f"only the first of the {count} objectives is optimised")
        if chosen is not None and not 0 <= chosen <= count:
            raise OptionError(f"objno must be from 0 to {count}, not {chosen}")
        if (index := (min(count, 1) if chosen is None else chosen) - 1) >= 0:
            with self._blaming("O", index):
                set_objective = model.maximize if index in self._found.maximized else model.minimize
                set_objective(self._function("O", index))

    @contextmanager
    def _blaming(self, letter: str, index: int) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            raise FileError(f"{self._names.label(letter, index)}: {error}", self._path) from None
        except UnsupportedError as error:
            raise self._names.refusal(letter, index, str(error)) from None
