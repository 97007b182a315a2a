"""How sums look in a written .glmp or LP file."""

from collections.abc import Iterable

from glmp_core.formats.numerals import write_number

LINE_WIDTH = 96
INDENT = "    "


def signed(coefficient: float, text: str) -> tuple[str, str]:
    """The sign and the rest of a term. A constant has no text."""
    size = "" if abs(coefficient) == 1 and text else write_number(abs(coefficient))
    return "-" if coefficient < 0 else "+", f"{size} {text}".strip()


def wrapped(pieces: Iterable[str]) -> str:
    """The pieces with a space between them, or a line break where the line is full."""
    parts: list[str] = []
    width = 0
    for piece in pieces:
        if parts:
            is_full = width + len(piece) >= LINE_WIDTH
            parts.append("\n" + INDENT if is_full else " ")
            width = len(INDENT) if is_full else width + 1
        parts.append(piece)
        width += len(piece)
    return "".join(parts)
