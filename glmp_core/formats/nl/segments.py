"""The segments after the header, as plain data. They may come in any order."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from glmp_core.errors import FileError
from glmp_core.formats.nl.header import Header
from glmp_core.formats.nl.names import Names
from glmp_core.formats.nl.operators import OPERATORS, PIECEWISE_LINEAR, REFUSED, Operation, Token
from glmp_core.formats.nl.streams import CUT_SHORT, Stream
from glmp_core.formats.numerals import shown

Sides = tuple[float, float]
Entries = dict[int, float]

SUFFIX_IS_REAL = 4


@dataclass
class Segments:
    """A function is its linear entries plus its expression. The keys are the file's indices."""

    expressions: dict[str, dict[int, list[Token]]] = field(
        default_factory=lambda: {letter: {} for letter in "CLOV"}
    )
    entries: dict[str, dict[int, Entries]] = field(
        default_factory=lambda: {letter: {} for letter in "COV"}
    )
    bounds: list[Sides] = field(default_factory=list)
    sides: list[Sides] = field(default_factory=list)
    complements: dict[int, int] = field(default_factory=dict)  # a constraint's variable
    maximized: set[int] = field(default_factory=set)
    start: Entries = field(default_factory=dict)
    variable_suffixes: dict[str, Entries] = field(default_factory=lambda: defaultdict(dict))


class SegmentReader:
    def __init__(self, stream: Stream, header: Header, names: Names) -> None:
        self._stream, self._header, self._names = stream, header, names
        self._found = Segments()
        self._functions: dict[int, str] = {}
        self._kinds = {
            "C": (header.constraints, "constraint"),
            "L": (header.logical_constraints, "logical constraint"),
            "O": (header.objectives, "objective"),
            "V": (header.variables + header.defined_variables, "variable"),
        }

    def read(self) -> Segments:
        seen = set()
        while letter := self._stream.letter():
            if letter in seen:
                raise self._stream.error(f"a second {letter} segment")
            if letter in "brxdkK":
                seen.add(letter)
            self._segment(letter)
        self._check_whole()
        return self._found

    def _segment(self, letter: str) -> None:
        stream, header, found = self._stream, self._header, self._found
        if letter in "CLOV":
            self._function(letter)
        elif letter in "JG":
            owner = "C" if letter == "J" else "O"
            index = self._new_index(owner, found.entries[owner])
            found.entries[owner][index] = self._entries(
                stream.count(), header.variables, "variable"
            )
        elif letter == "b":
            found.bounds = [self._sides(None) for _ in range(header.variables)]
        elif letter == "r":
            found.sides = [self._sides(row) for row in range(header.constraints)]
        elif letter == "x":
            found.start = self._entries(stream.count(), header.variables, "variable")
        elif letter == "d":
            self._entries(stream.count(), *self._kinds["C"])
        elif letter in "kK":  # the columns' lengths, which the rows imply
            for _ in range(stream.count()):
                stream.record()
                stream.count()
        elif letter == "S":
            self._suffix()
        elif letter == "F":
            index, _, _ = stream.count(), stream.count(), stream.integer()
            self._functions[index] = stream.name()
        else:
            raise stream.error(f"expected a segment, but none starts with {shown(letter)}")

    def _new_index(self, letter: str, taken: dict[int, Entries] | dict[int, list[Token]]) -> int:
        size, kind = self._kinds[letter]
        index = self._stream.index(size, kind)
        if index in taken or (letter == "V" and index < self._header.variables):
            raise self._stream.error(f"{kind} {index} is defined twice")
        return index

    def _function(self, letter: str) -> None:
        stream, found = self._stream, self._found
        index = self._new_index(letter, found.expressions[letter])
        if letter == "O" and stream.count():
            found.maximized.add(index)
        if letter == "V":
            count, _ = stream.count(), stream.count()
            found.entries["V"][index] = self._entries(count, self._header.variables, "variable")
        found.expressions[letter][index] = self._expression(letter, index)

    def _entries(self, count: int, size: int, kind: str, is_real: bool = True) -> Entries:
        stream, entries = self._stream, {}
        for _ in range(count):
            index, value = stream.entry(size, kind, is_real)
            if index in entries:
                raise stream.error(f"{kind} {index} is listed twice")
            entries[index] = value
        return entries

    def _sides(self, row: int | None) -> Sides:
        stream = self._stream
        kind = stream.letter()
        if kind == "5" and row is not None:
            _, place = stream.integer(), stream.integer()
            if not 1 <= place <= self._header.variables:
                raise stream.error(f"there is no variable {place} for this row to complement")
            self._found.complements[row] = place - 1
        elif kind not in ("0", "1", "2", "3", "4"):
            cause = f"expected a kind of bound from 0 to 4, not {shown(kind)}"
            raise stream.error(cause if kind else CUT_SHORT)
        lower = stream.number(may_be_infinite=True) if kind in "024" else -math.inf
        upper = stream.number(may_be_infinite=True) if kind in "01" else math.inf
        upper = lower if kind == "4" else upper
        if lower == math.inf or upper == -math.inf:
            raise stream.error("no finite value meets this bound")
        return lower, upper

    def _suffix(self) -> None:
        stream, header = self._stream, self._header
        flags, count, name = stream.count(), stream.count(), stream.name()
        size, kind = [
            (header.variables, "variable"),
            (header.constraints + header.logical_constraints, "constraint"),
            self._kinds["O"],
            (1, "problem"),
        ][flags % 4]
        entries = self._entries(count, size, kind, is_real=bool(flags & SUFFIX_IS_REAL))
        if kind == "variable":
            self._found.variable_suffixes[name] |= entries

    def _expression(self, letter: str, index: int) -> list[Token]:
        """The tokens of one expression, in the file's prefix order."""
        stream, variables = self._stream, self._header.variables
        tokens: list[Token] = []
        wanted = 1
        while wanted:
            wanted -= 1
            kind = stream.letter()
            if kind == "v":
                tokens.append(variable := stream.index(*self._kinds["V"]))
                if variable >= variables and variable not in self._found.expressions["V"]:
                    raise stream.error(f"variable {variable} is used before it is defined")
            elif kind == "n":
                tokens.append(stream.number())
            elif kind in ("s", "l"):
                tokens.append(float(stream.integer(is_short=kind == "s")))
            elif kind == "o":
                tokens.append(operation := self._operation(letter, index))
                wanted += operation.size
            elif kind == "f":
                name = self._functions.get(stream.count(), "?")
                raise self._refusal(letter, index, f"the imported function {name}")
            else:
                cause = f"expected an operator, a number or a variable, not {shown(kind)}"
                raise stream.error(cause if kind else CUT_SHORT)
        return tokens

    def _operation(self, letter: str, index: int) -> Operation:
        stream = self._stream
        if (code := stream.integer()) in REFUSED:
            raise self._refusal(letter, index, f"the operator {REFUSED[code]}")
        if code not in OPERATORS:
            raise stream.error(f"there is no operator {code}")
        operator = OPERATORS[code]
        if not operator.operands.endswith("*"):
            return Operation(operator, len(operator.operands))
        stream.record()
        if not (count := stream.count()):
            raise stream.error("an operator needs at least one operand")
        return Operation(operator, 2 * count if operator is PIECEWISE_LINEAR else count)

    def _refusal(self, letter: str, index: int, what: str) -> Exception:
        return self._names.refusal(letter, index, what, self._stream.error("").line)

    def _check_whole(self) -> None:
        """The format has no end mark, so the header's counts must show a cut."""
        header, found = self._header, self._found
        counts = {
            "variables' bounds": (len(found.bounds), header.variables),
            "constraints' sides": (len(found.sides), header.constraints),
            "constraints": (len(found.expressions["C"]), header.constraints),
            "logical constraints": (len(found.expressions["L"]), header.logical_constraints),
            "objectives": (len(found.expressions["O"]), header.objectives),
            "entries of constraints": (_total(found.entries["C"]), header.constraint_entries),
            "entries of objectives": (_total(found.entries["O"]), header.objective_entries),
        }
        for kind, (present, promised) in counts.items():
            if present < promised:
                cause = f"{CUT_SHORT}: it has {present} of the {promised} {kind} in its header"
                raise FileError(cause, self._stream.path)


def _total(entries: dict[int, Entries]) -> int:
    return sum(map(len, entries.values()))
