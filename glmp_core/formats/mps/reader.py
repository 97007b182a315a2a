"""Reads free and fixed MPS files, with the quadratic sections of CPLEX, Gurobi and MOSEK."""

import math
from collections.abc import Callable, Container

from glmp_core.errors import FileError, ModelError
from glmp_core.formats.bounds import StatedBounds
from glmp_core.formats.draft import MAXIMIZE_WORDS, MINIMIZE_WORDS, Column, Draft, Row
from glmp_core.formats.mps.dialects import Writer, commented_sense, writer_of
from glmp_core.formats.mps.records import QUADRATIC_SECTIONS, REFUSED_SECTIONS, Records
from glmp_core.formats.mps.rows import Matrix, StatedRow
from glmp_core.formats.mps.sets import SetReader
from glmp_core.formats.notes import read_notes
from glmp_core.formats.numerals import shown
from glmp_core.formats.text import Comments, Lines
from glmp_core.modeling.model import Model

_MEANINGFUL = "|".join([r"glmp\s", *(writer.value for writer in Writer)])
COMMENTS = Comments(idle=rf"(?:\*|[^\S\n]++\*(?!\S))(?![^\S\n]*+(?i:{_MEANINGFUL}))")

# The lower and upper bound that each type sets, where VALUE is the number on the line.
VALUE = "value"
BOUND_TYPES: dict[str, tuple[float | str | None, float | str | None]] = {
    "LO": (VALUE, None),
    "LI": (VALUE, None),
    "UP": (None, VALUE),
    "UI": (None, VALUE),
    "FX": (VALUE, VALUE),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "FR": (-math.inf, math.inf),
    "BV": (0.0, 1.0),
    "SC": (None, VALUE),
    "SI": (None, VALUE),
}


def read_model(lines: Lines) -> Model:
    notes, writer = read_notes(lines, "*"), writer_of(lines)
    errors = []
    for is_fixed in (False, True):
        try:
            reader = _Reader(Records(lines, is_fixed), notes.infinity, writer)
            return notes.restore(reader.read(commented_sense(lines))).to_model()
        except FileError as error:
            errors.append(error.with_traceback(None))
    raise max(errors, key=lambda error: error.line or 0)  # the layout that got further


class _Reader:
    def __init__(self, records: Records, infinity: float, writer: Writer | None) -> None:
        self._records, self._infinity, self._writer = records, infinity, writer
        self._draft = Draft()
        self._rows: dict[str, StatedRow] = {}
        self._objective_name: str | None = None
        self._no_objective = StatedRow("N", 1)
        self._in_integers = False
        self._set_names: dict[str, str] = {}
        self._bounds = StatedBounds(self._draft)
        self._capped_at: dict[int, int] = {}  # the line of each column's last bound
        self._sets = SetReader(records, self._draft)
        self._matrix: Matrix | None = None
        self._has_sense = False

    def read(self, maximize_comment: FileError | None) -> Draft:
        records = self._records
        records.check_whole()
        read_line: Callable[[list[str]], None] = self._outside_sections
        try:
            for is_heading, fields in records:
                if not is_heading:
                    read_line(fields)
                    continue
                if read_line == self._after_end:
                    self._after_end(fields)
                self._close_section()
                read_line = self._open_section(fields[1:])
            if maximize_comment and not self._has_sense:
                self._draft.maximizing = True
                self._draft.warn("sense", maximize_comment)
            self._set_bounds()
            return self._finished()
        except ModelError as error:
            raise records.error(str(error)) from None

    def _close_section(self) -> None:
        self._sets.close()
        if self._matrix and (warning := self._matrix.close(self._writer is Writer.PYOMO)):
            self._draft.warn("triangles", warning)
        self._matrix = None

    def _open_section(self, arguments: list[str]) -> Callable[[list[str]], None]:
        """Begin the section whose heading was just read, and give the reader of its lines."""
        section = self._records.section
        if section in QUADRATIC_SECTIONS:
            named = arguments and section in ("QSECTION", "QCMATRIX")
            row = self._row(arguments[0]) if named else self._objective()
            if section == "QCMATRIX" and row is self._objective():
                # Solvers disagree on whether it is then halved.
                raise self._records.error("QCMATRIX needs a constraint; an objective takes QMATRIX")
            self._matrix = Matrix(self._records, row)
            return self._quadratic_line
        read_line = {
            "OBJSENSE": self._sense_line,
            "OBJSENS": self._sense_line,
            "OBJNAME": self._objective_name_line,
            "ROWS": self._row_line,
            "LAZYCONS": self._row_line,
            "COLUMNS": self._column_line,
            "RHS": self._side_line,
            "RANGES": self._side_line,
            "BOUNDS": self._bound_line,
            "SOS": self._sets.line,
            "SETS": self._sets.line,
            "INDICATORS": self._indicator_line,
            "ENDATA": self._after_end,
        }.get(section, self._outside_sections)
        if arguments and section.startswith("OBJ") and arguments[0] not in ("*", "$"):
            read_line(arguments)
        return read_line

    def _outside_sections(self, fields: list[str]) -> None:
        if self._records.section in REFUSED_SECTIONS:
            raise self._records.unsupported(REFUSED_SECTIONS[self._records.section])
        raise self._records.error(f"expected a section such as ROWS, not {shown(fields[0])}")

    def _after_end(self, fields: list[str]) -> None:
        raise self._records.error("the file goes on after ENDATA")

    def _sense_line(self, fields: list[str]) -> None:
        if fields[0].lower() not in MINIMIZE_WORDS | MAXIMIZE_WORDS:
            raise self._records.error(f"expected MIN or MAX, not {shown(fields[0])}", fields[0])
        self._draft.maximizing, self._has_sense = fields[0].lower() in MAXIMIZE_WORDS, True

    def _objective_name_line(self, fields: list[str]) -> None:
        self._objective_name = " ".join(fields)

    def _row_line(self, fields: list[str]) -> None:
        records = self._records
        fields = _without_comment(fields, 2, ())
        kind = fields[0].upper()
        if kind == "N" and len(fields) == 6:
            raise records.unsupported("multiple objectives")
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            raise records.malformed("N, L, G or E and then a name", fields)
        if fields[1] in self._rows:
            raise records.error(f"a second row named {shown(fields[1])}", fields[1])
        self._rows[fields[1]] = StatedRow(kind, records.line)
        if kind == "N" and self._objective_name is None:
            self._objective_name = fields[1]

    def _column_line(self, fields: list[str]) -> None:
        records = self._records
        if "'MARKER'" in fields or (len(fields) > 2 and fields[1].upper() == "'MARKER'"):
            self._marker_line(fields)
            return
        if len(fields) != 3:
            fields = _without_comment(fields, 3, self._rows)
            if len(fields) not in (3, 5):
                raise records.malformed("a column, and one or two rows with a number each", fields)
        index = self._draft.index_of.get(fields[0])
        if index is None:
            index = self._draft.add_column(Column(fields[0], 0.0, integer=self._in_integers))
            self._sets.add_if_open(index)
        for place in range(1, len(fields), 2):
            linear, value = self._row(fields[place]).total.linear, records.number(fields[place + 1])
            earlier = linear.get(index)
            if earlier and value:  # SCIP repeats zeros; solvers disagree on other repeats
                cause = f"a second coefficient of {shown(fields[0])} in {shown(fields[place])}"
                raise records.error(cause, fields[place])
            linear[index] = earlier or value

    def _marker_line(self, fields: list[str]) -> None:
        words = {field.upper() for field in fields}
        if "'SOSORG'" in words:
            self._sets.open_at_marker(fields)
        elif "'SOSEND'" in words:
            self._sets.close()
        elif words & {"'INTORG'", "'INTEND'"}:
            self._in_integers = "'INTORG'" in words
        else:
            raise self._records.error("a marker is 'INTORG', 'INTEND', 'SOSORG' or 'SOSEND'")

    def _side_line(self, fields: list[str]) -> None:
        records = self._records
        fields = _without_comment(fields, 3, self._rows)
        if not 2 <= len(fields) <= 5:
            raise records.malformed("a set's name, and one or two rows with a number each", fields)
        if len(fields) % 2:
            self._check_set(fields.pop(0))
        for name, number in zip(fields[0::2], fields[1::2], strict=True):
            row = self._row(name)
            if records.section in row.stated:
                raise records.error(f"a second {records.section} entry for {shown(name)}", name)
            row.stated[records.section] = (
                records.number(number) if row is self._objective() else self._side(number)
            )

    def _bound_line(self, fields: list[str]) -> None:
        records, index_of = self._records, self._draft.index_of
        kind, *rest = _without_comment(fields, 3, index_of)
        kind = kind.upper()
        is_semi = kind in ("SC", "SI")
        if is_semi and 0 < len(rest) < 3 and rest[-1] in index_of:
            rest.append("inf")
        has_value = VALUE in BOUND_TYPES.get(kind, ())
        if kind not in BOUND_TYPES or not 1 + has_value <= len(rest) <= 3:
            raise records.malformed(
                "a type such as UP, a set's name, a column and a number", fields
            )
        has_set = len(rest) == 3
        if len(rest) == 2 and not has_value:  # either `BV set x` or `BV x 1`
            has_set = rest[1] in index_of or rest[0] not in index_of
        if has_set:
            self._check_set(rest.pop(0))
        index = self._column(rest[0])
        lower, upper = (
            self._side(rest[1]) if isinstance(bound, str) else bound for bound in BOUND_TYPES[kind]
        )
        self._bounds.state(index, lower, upper, records.error)
        self._capped_at[index] = records.line
        column = self._draft.columns[index]
        column.integer |= kind in ("LI", "UI", "BV", "SI")
        column.is_semicontinuous |= is_semi
        if is_semi and upper == 0 and "zero cap" not in self._draft.warnings:
            cause = f"{shown(column.name)} gets the upper bound 0, which lp_solve takes for none"
            self._draft.warn("zero cap", records.error(cause))

    def _indicator_line(self, fields: list[str]) -> None:
        records = self._records
        fields = _without_comment(fields, 4, ())
        if len(fields) != 4 or fields[0].upper() != "IF" or records.number(fields[3]) not in (0, 1):
            raise records.malformed("IF, a row, a binary column, and 0 or 1", fields)
        row = self._row(fields[1])
        if row.kind == "N" or row.switch:
            raise records.error("an indicator needs a constraint that has none yet", fields[1])
        row.switch, row.line = (
            (self._column(fields[2]), int(records.number(fields[3]))),
            records.line,
        )

    def _quadratic_line(self, fields: list[str]) -> None:
        fields = _without_comment(fields, 3, self._draft.index_of)
        if len(fields) not in (3, 5):
            raise self._records.malformed("two columns and a number", fields)
        assert self._matrix
        for name, number in zip(fields[1::2], fields[2::2], strict=True):
            pair = self._column(fields[0]), self._column(name)
            self._matrix.add(pair, self._records.number(number))

    def _check_set(self, name: str) -> None:
        """Solvers disagree on what a second set means."""
        section = self._records.section
        if self._set_names.setdefault(section, name) != name:
            raise self._records.error(f"a second {section} set, {shown(name)}; keep only one", name)

    def _side(self, number: str) -> float:
        value = self._records.number(number, may_be_infinite=True)
        return value if abs(value) < self._infinity else value * math.inf

    def _row(self, name: str) -> StatedRow:
        if name not in self._rows:
            raise self._records.error(f"ROWS has no row named {shown(name)}", name)
        return self._rows[name]

    def _column(self, name: str) -> int:
        if name not in self._draft.index_of and self._writer is Writer.PYOMO:
            return self._draft.add_column(Column(name, 0.0))  # it lists only linear terms there
        if name not in self._draft.index_of:
            raise self._records.error(f"COLUMNS has no column named {shown(name)}", name)
        return self._draft.index_of[name]

    def _objective(self) -> StatedRow:
        name = self._objective_name
        if name is not None and self._row(name).kind != "N":
            raise self._records.error(f"the objective, {shown(name)}, must be a row of type N")
        return self._no_objective if name is None else self._rows[name]

    def _set_bounds(self) -> None:
        draft, stated = self._draft, self._bounds
        for index, column in enumerate(draft.columns):
            is_binary = column.integer and index not in self._capped_at
            column.lower = stated.lower.get(index, 0.0)
            column.upper = stated.upper.get(index, 1.0 if is_binary else math.inf)
            if column.upper >= 0 or index in stated.lower:
                continue
            if self._writer is None:  # the writers that we know would have said MI
                column.lower = -math.inf
            if "lone upper bound" not in draft.warnings:
                cause = (
                    f"{shown(column.name)} has a negative upper bound alone, on which readers "
                    f"differ; its lower bound is taken to be {column.lower:g}"
                )
                warning = self._records.error(cause, line=self._capped_at[index])
                draft.warn("lone upper bound", warning)

    def _finished(self) -> Draft:
        draft, objective = self._draft, self._objective()
        objective.total.add_constant(-objective.stated.get("RHS", 0.0))
        draft.objective = objective.total.terms()
        for name, row in self._rows.items():
            if row.kind != "N":
                self._records.line = row.line
                lower, upper = row.sides()
                if not (lower < math.inf and upper > -math.inf):
                    raise self._records.error(f"{shown(name)} asks for an infinite value", name)
                if row.switch:
                    draft.columns[row.switch[0]].check_switch()
                draft.rows.append(Row(row.total.terms(), lower, upper, name, row.switch))
        return draft


def _without_comment(fields: list[str], start: int, names: Container[str]) -> list[str]:
    """A late field that begins with $ or * opens a comment, unless it is a name."""
    for place in range(start, len(fields)):
        if fields[place][0] in "$*" and fields[place] not in names:
            return fields[:place]
    return fields
