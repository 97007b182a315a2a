"""The words of the CPLEX LP format, and the headings that divide a file into sections."""

import re
import unicodedata

from glmp_core.formats.draft import MAXIMIZE_WORDS, MINIMIZE_WORDS
from glmp_core.formats.numerals import INFINITIES, NUMERAL
from glmp_core.formats.tokens import SIGNS_OUTSIDE_ASCII, SPELLINGS

_LETTER = rf"[^-+*^<>=:\[\]\\\s{SIGNS_OUTSIDE_ASCII}]"
# Gurobi writes indices in brackets, where a quadratic part would have a space or a sign first.
_NAME = rf"(?![./]){_LETTER}+(?:\[[^\s\[\]\\*^]+\]{_LETTER}*)*"
TOKEN = re.compile(rf"\+|->|-|{NUMERAL}|{_NAME}|\*\*|[<>=]=|=[<>]|\\.*|\S")
LP_SPELLINGS = {**SPELLINGS, "<": "<=", ">": ">="}
_WHOLE_NAME = re.compile(_NAME)

REFUSED_HEADINGS = {
    "sos": "SOS constraints",
    "sos1": "SOS constraints",
    "sos2": "SOS constraints",
    "semi": "semi-continuous variables",
    "semis": "semi-continuous variables",
    "semi - continuous": "semi-continuous variables",
    "semi - integer": "semi-integer variables",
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
    "end": "end",
    **REFUSED_HEADINGS,
}
FIRST_WORDS = {heading.split()[0] for heading in HEADINGS}
RESERVED = {*FIRST_WORDS, *INFINITIES, "free", "nan"}


def is_name(word: str) -> bool:
    """Whether a token can name a variable or a row."""
    if not _WHOLE_NAME.fullmatch(word) or not word.isprintable():
        return False
    return word.isascii() or all(unicodedata.category(c) != "Sm" or c.isascii() for c in word)
