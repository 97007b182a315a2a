"""The words of the .glmp format: what is a keyword, what is a name, and how to quote the rest."""

import re

from glmp_core.formats.draft import MAXIMIZE_WORDS, MINIMIZE_WORDS
from glmp_core.formats.numerals import INFINITIES, NUMERAL
from glmp_core.formats.quoting import QUOTED, quoted
from glmp_core.formats.tokens import SIGNS_OUTSIDE_ASCII, SUPERSCRIPTS

KEYWORDS = {
    **dict.fromkeys(MINIMIZE_WORDS, "minimize"),
    **dict.fromkeys(MAXIMIZE_WORDS, "maximize"),
    **dict.fromkeys(["variable", "variables"], "variables"),
    **dict.fromkeys(["integer", "integers", "int", "general", "generals"], "integer"),
    **dict.fromkeys(["binary", "binaries", "bin"], "binary"),
    "let": "let",
}
# Reserved everywhere, or `x >= 0 integer` would multiply zero by a new variable.
RESERVED = {*KEYWORDS, *INFINITIES, "nan"}

_LETTER = rf"[^\x00-/:-@\[-^`{{-\x7f\s{SIGNS_OUTSIDE_ASCII}]"
_NAME = rf"(?![0-9]){_LETTER}+(?:\[[\w,]+\])*"
TOKEN = re.compile(
    "|".join(
        [
            r"[-+(),]",
            NUMERAL,
            r"[sS]\.[tT]\b\.?",
            _NAME,
            QUOTED,
            rf"\*\*|[<>=!]=|=[<>]|[{SUPERSCRIPTS}]+|#.*|\S",
        ]
    )
)
_WHOLE_NAME = re.compile(_NAME)


def is_plain_name(word: str) -> bool:
    """Whether the word, with no quotes, is a name or a keyword."""
    return bool(_WHOLE_NAME.fullmatch(word)) and word.partition("[")[0].isidentifier()


def spelled(name: str) -> str:
    """Any name as a .glmp file holds it."""
    if is_plain_name(name) and name.isprintable() and name.lower() not in RESERVED:
        return name
    return quoted(name)
