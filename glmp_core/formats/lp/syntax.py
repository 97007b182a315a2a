"""The words of the CPLEX LP format, and the headings that divide a file into sections."""

import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

from glmp_core.formats.draft import MAXIMIZE_WORDS, MINIMIZE_WORDS
from glmp_core.formats.numerals import INFINITIES, NUMERAL
from glmp_core.formats.tokens import (
    COMPARISONS,
    END,
    SIGNS_OUTSIDE_ASCII,
    SPELLINGS,
    Tokens,
    token_pattern,
)

_LETTER = rf"[^-+*^<>=:\[\]\\\s{SIGNS_OUTSIDE_ASCII}]"
# Gurobi writes indices in brackets, where a quadratic part would have a space or a sign first.
_NAME = rf"(?![./]){_LETTER}+(?:\[[^\s\[\]\\*^]+\]{_LETTER}*)*"
_SYMBOL = r"\*\*|[<>=]=|=[<>]|\\.*|\S"
TOKEN = token_pattern(r"\+|->|-", NUMERAL, _NAME, _SYMBOL)
# Here only a space, a colon or a last `^2` ends a word, so that a name may hold signs.
_WORD_END = r"(?=(?:\^2)?(?![^\s:\\]))"
SPACED_TOKEN = token_pattern(
    r"\+|->|-",
    r"(?i:semi(?=-continuous|-integer)|multi(?=-objectives))",
    rf"(?!/){_LETTER}[^\s:\\]*?{_WORD_END}",
    _SYMBOL,
)
LP_SPELLINGS = {**SPELLINGS, "<": "<=", ">": ">="}
_WHOLE_NAME = re.compile(_NAME)

REFUSED_HEADINGS = {
    "sos1": "the SOS sections of lp_solve",
    "sos2": "the SOS sections of lp_solve",
    "user cuts": "user cuts",
    "general constraints": "general constraints",
    "general constraint": "general constraints",
    "general constrs": "general constraints",
    "gencons": "general constraints",
    "genconstrs": "general constraints",
    "pwl": "piecewise-linear constraints",
    "pwlobj": "piecewise-linear objectives",
    "scenario": "scenarios",
}
# Each heading, as tokens in lower case with a space between them, and the section that it opens.
HEADINGS = {
    **dict.fromkeys(MINIMIZE_WORDS, "minimize"),
    **dict.fromkeys(MAXIMIZE_WORDS, "maximize"),
    **dict.fromkeys(["subject to", "such that", "st", "st.", "s.t.", "s.t"], "constraints"),
    "lazy constraints": "lazy",
    **dict.fromkeys(["bound", "bounds"], "bounds"),
    **dict.fromkeys(["gen", "general", "generals", "int", "integer", "integers"], "integers"),
    **dict.fromkeys(["bin", "binary", "binaries"], "binaries"),
    **dict.fromkeys(["semi", "semis", "semi - continuous"], "semi-continuous"),
    "semi - integer": "semi-integer",
    "sos": "sos",
    "end": "end",
    **REFUSED_HEADINGS,
}
FIRST_WORDS = {heading.split()[0] for heading in HEADINGS}
RESERVED = {*FIRST_WORDS, *INFINITIES, "free", "nan"}


class Section(NamedTuple):
    """Positions among the tokens: of the heading, of what follows it, and of the next heading."""

    kind: str
    heading: int
    start: int
    stop: int


def sections(tokens: Tokens) -> list[Section]:
    """The file's sections, once it is known to be whole and to hold only what we support."""
    headings = _headings(tokens)
    if not headings or headings[0][1] > 0:
        raise tokens.expected("Minimize, Maximize or Subject To")
    if all(kind != "end" for kind, _, _ in headings):
        raise tokens.error("the file is cut short: it has no End", tokens.count)
    stops = [*(position for _, position, _ in headings[1:]), tokens.count]
    found = [Section(*heading, stop) for heading, stop in zip(headings, stops, strict=True)]
    for kind, heading, start, stop in found:
        tokens.position = heading
        if kind in ("minimize", "maximize") and heading > 0:
            raise tokens.error("a file has one objective, and it comes first")
        if kind in REFUSED_HEADINGS.values() and start < stop:
            raise tokens.unsupported(kind)
        if kind == "end" and start < tokens.count:
            raise tokens.error("the file goes on after End", start)
    return found


def _headings(tokens: Tokens) -> list[tuple[str, int, int]]:
    """A keyword opens a section only at the start of a line, and if it is not used as a name."""
    words, found = tokens.words, list[tuple[str, int, int]]()
    for start, line_end in pairwise([*tokens.line_starts, tokens.count]):
        if start == line_end or words[start].lower() not in FIRST_WORDS:
            continue
        for stop in range(min(start + 3, line_end), start, -1):
            if kind := HEADINGS.get(" ".join(words[start:stop]).lower()):
                following = words[stop].lower() if stop < line_end else END
                if stop > start + 1 or _opens_section(kind, following, len(found)):
                    # Gurobi's `Lazy Constraints 2` says how eagerly to add them.
                    is_level = kind == "lazy" and following.isdecimal() and stop + 1 == line_end
                    found.append((kind, start, stop + (following == ":" or is_level)))
                break
    return found


def _opens_section(kind: str, following: str, earlier_sections: int) -> bool:
    if following == END:
        return True
    if kind in ("minimize", "maximize"):
        return earlier_sections == 0
    if following in ("+", "-", ":"):  # `st -x + y <= 1`, unless the constraints have begun
        return kind == "constraints" and earlier_sections <= 1
    return following not in ("*", "^", "²", "]", "free", *COMPARISONS)


def is_name(word: str) -> bool:
    """Whether a token can name a variable or a row."""
    if not _WHOLE_NAME.fullmatch(word) or not word.isprintable():
        return False
    return word.isascii() or all(unicodedata.category(c) != "Sm" or c.isascii() for c in word)
