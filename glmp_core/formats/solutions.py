"""Solution files: `name value` text as solvers, people and spreadsheets write it, and our JSON."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from glmp_core.errors import FileError
from glmp_core.formats.files import extension
from glmp_core.formats.numerals import read_number, shown, write_number
from glmp_core.formats.quoting import QUOTED, quoted, unquoted
from glmp_core.formats.solution_table import Table, table_in
from glmp_core.formats.text import Lines
from glmp_core.result import Result

NO_POINT = "the file holds no point"
FIRST_LINE, LAST_LINE = "# glmp solution", "# end"  # they show whether our own file is whole

_REMARK = re.compile(r"#|=obj=\s|(solution status|objective value)\s*:", re.IGNORECASE)
# HiGHS's count of the values that follow; negative if each is followed by its column's index.
_COUNT = re.compile(r"#\s*Columns\s+(-?)([0-9]{1,12})", re.IGNORECASE)
_QUOTED_NAME = re.compile(QUOTED)
_SCIP_COST = re.compile(r"\(obj:[^()]*\)$")
SEPARATORS = "=,;:"
# A separator within brackets or quotes belongs to the name, as in x[1,2].
_SEPARATED = re.compile(
    rf"""((?:[^][()"{SEPARATORS}\s]|\[[^][]*+\]|\([^()]*+\))++|{QUOTED})"""
    rf"""\s*+[{SEPARATORS}]\s*+"?([^\s";=]+?)"?[,;]{{0,20}}+"""
)
_TITLES = re.compile(
    r'(?i)"?(name|variable|var|column)?s?"?[\s,;]++"?(value|level|solution)s?"?[,;]*+'
)


def json_text(data: object) -> str:
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def as_text(result: Result, path: str) -> str:
    if result.objective is None:
        raise FileError(f"there is no point to write: the status is {result.status}", path)
    lines = [
        FIRST_LINE,
        f"# Status = {result.status}",
        f"# Objective value = {write_number(result.objective)}",
        *(f"{_spelled(name)} {write_number(value)}" for name, value in result.values.items()),
        LAST_LINE,
    ]
    return "\n".join(lines) + "\n"


def _spelled(name: str) -> str:
    is_plain = name.isprintable() and " " not in name and name[0] not in '"{'
    return name if is_plain and not _REMARK.match(name + " ") else quoted(name)


def read_values(lines: Lines) -> dict[str, float]:
    path = lines.path or ""
    numbered = [(number, line) for number, line in lines if line]
    if not numbered:
        raise FileError(NO_POINT, path)
    if numbered[0][1].lstrip()[0] == "{" or extension(path) == "json":
        return _from_json(lines)
    is_ours = _is_line(numbered[0][1], FIRST_LINE)
    if is_ours and not any(_is_line(line, LAST_LINE) for _, line in reversed(numbered)):
        raise lines.error_at_end(f"the file is cut short: it has no `{LAST_LINE}`")
    for place, (_, line) in enumerate(numbered):
        if count := _COUNT.fullmatch(line.strip()):
            values = _from_text(islice(numbered, place + 1, None), path, count, is_typed=False)
            if len(values) != int(count[2]):
                cause = f"the file is cut short or edited: it promises {count[2]} values"
                raise lines.error_at_end(f"{cause} and holds {len(values)}")
            return values
    # SCIP leaves out zeros, so its header alone is a point; comments alone are not.
    has_only_comments = all(line.lstrip()[0] == "#" for _, line in numbered)
    if _is_line(numbered[0][1], "model status") or (has_only_comments and not is_ours):
        raise FileError(NO_POINT, path)
    table = None if is_ours else table_in([line for _, line in numbered])
    rows = numbered[table.first_row :] if table else numbered
    values = _from_text(rows, path, None, table, is_typed=not is_ours)
    if table and not values:
        raise FileError(NO_POINT, path)
    return values


def _is_line(line: str, words: str) -> bool:
    return line.lower().split() == words.split()


def _from_text(
    numbered: Iterable[tuple[int, str]],
    path: str,
    count: re.Match[str] | None,
    table: Table | None = None,
    *,
    is_typed: bool,
) -> dict[str, float]:
    """In a file that a person may have typed, a sign may stand between the name and the value."""
    values: dict[str, float] = {}
    for number, line in numbered:
        text = line.strip()
        if count and re.match(r"#\s*(Rows|Dual|Basis)\b", text, re.IGNORECASE):
            break
        if text.lower() in ("no solution available", "=infeas="):
            raise FileError(NO_POINT, path, number)
        if _REMARK.match(text) or not text.strip(",;") or (not values and _TITLES.fullmatch(text)):
            continue
        try:
            if table and (entry := table.entry(line)):
                name, numeral = entry
            elif is_typed and (match := _SEPARATED.fullmatch(text)):
                name, numeral = unquoted(match[1]) if text[0] == '"' else match[1], match[2]
            else:
                name, numeral = _split(text, has_index=bool(count and count[1]))
            if name in values:
                raise ValueError(f"a second value for {shown(name)}")
        except ValueError as error:
            raise FileError(str(error), path, number, line.find(text) + 1) from None
        try:
            values[name] = read_number(numeral)
        except ValueError as error:
            raise FileError(str(error), path, number, line.rfind(numeral) + 1) from None
    return values


def _split(text: str, has_index: bool) -> tuple[str, str]:
    """The name and the numeral on a line."""
    if match := _QUOTED_NAME.match(text):
        name, fields = unquoted(match[0]), text[match.end() :].split()
    else:
        name, *fields = _SCIP_COST.sub("", text).split() or [""]
    if len(fields) != 1 + has_index:
        raise ValueError('expected a name and a number; put a name with spaces in "quotes"')
    return name, fields[0]


def _from_json(lines: Lines) -> dict[str, float]:
    path = lines.path

    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        for name, times in Counter(name for name, _ in pairs).items():
            if times > 1:
                raise FileError(f"a second value for {shown(name)}", path)
        return dict(pairs)

    try:
        data = json.loads(
            "\n".join(lines.texts), parse_int=float, object_pairs_hook=without_repeats
        )
    except json.JSONDecodeError as error:
        line = lines.numbers[error.lineno - 1]
        raise FileError(f"not valid JSON: {error.msg}", path, line, error.colno) from None
    except RecursionError:
        raise FileError("the JSON is nested too deeply", path) from None
    if not isinstance(data, dict):
        raise FileError('expected a JSON object, such as {"x": 1.5}', path)
    is_result = isinstance(data.get("values"), dict)
    if is_result and not data["values"] and data.get("objective") is None:
        raise FileError(NO_POINT, path)
    values: dict[str, float] = data["values"] if is_result else data
    for name, value in values.items():
        if not isinstance(value, float) or not math.isfinite(value):
            hint = ", but a string" * isinstance(value, str)
            raise FileError(f"the value of {shown(name)} is not a finite number{hint}", path)
    return values
