"""The words of the .glmp format: what is a keyword, what is a name, and how to quote the rest."""

import re

from glmp_core.formats.draft import MAXIMIZE_WORDS, MINIMIZE_WORDS
from glmp_core.formats.numerals import INFINITIES, NUMERAL
from glmp_core.formats.quoting import QUOTED, quoted
from glmp_core.formats.tokens import SIGNS_OUTSIDE_ASCII, SUPERSCRIPTS, Tokens, token_pattern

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
HEADINGS = [("subject", "to"), ("such", "that"), ("s.t.",), ("s.t",)]
LONE_HEADINGS = {"st", "bounds", "constraints"}  # anywhere but alone on a line, they are names
# Words of prose, which juxtaposition would turn into variables: `x >= 0 free`.
NO_FACTORS = {*LONE_HEADINGS, "free", "and", "or", "for", "where", "end"}

_LETTER = rf"[^\x00-/:-@\[-^`{{-\x7f\s{SIGNS_OUTSIDE_ASCII}]"
_NAME = rf"(?![0-9]){_LETTER}+(?:\[[\w,]+\])*"
TOKEN = token_pattern(
    r"[-+(),]",
    NUMERAL,
    r"[sS]\.[tT]\b\.?",
    _NAME,
    QUOTED,
    rf"\*\*|[<>=!]=|=[<>]|[{SUPERSCRIPTS}]+|#.*|\S",
)
_WHOLE_NAME = re.compile(_NAME)
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")  # pasted text has x₁
_AVOIDED = {*RESERVED, *NO_FACTORS}


def heading_length(tokens: Tokens) -> int:
    """How many of the next tokens spell `subject to`; 0 if they do not."""
    ahead = tokens.peek().lower(), tokens.peek(1).lower()
    return next((len(words) for words in HEADINGS if ahead[: len(words)] == words), 0)


def is_plain_name(word: str) -> bool:
    """Whether the word, with no quotes, is a name or a keyword."""
    stem = word.partition("[")[0].translate(_SUBSCRIPTS)
    return bool(_WHOLE_NAME.fullmatch(word)) and stem.isidentifier()


def spelled(name: str) -> str:
    """Any name as a .glmp file holds it."""
    # Which letters a name may have outside ASCII depends on the Python that reads the file.
    if name.isascii() and is_plain_name(name) and name.lower() not in _AVOIDED:
        return name
    return quoted(name)
