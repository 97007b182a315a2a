"""The colours and the lettering that the panels share."""

from typing import Any

from matplotlib.font_manager import FontProperties, findfont, get_font

from glmp_cli.terminal import printable

# Orange and blue stay apart under the common kinds of colour blindness.
BEST, BOUND, SEARCH, INK = "#d55e00", "#0063a6", "#c2410c", "#1f2933"
MUTED = "#52606d"
COLOUR_MAP = "GnBu"
LONGEST_LABEL = 40

SETTINGS: dict[str, Any] = {
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.edgecolor": "#7b8794",
    "legend.frameon": False,
    "svg.hashsalt": "glmp",
}


def label(name: str) -> str:
    """A user's name as text: never as mathematics, and with escapes for what the font lacks."""
    font = get_font(findfont(FontProperties()))
    text = "".join(c if font.get_char_index(ord(c)) else ascii(c)[1:-1] for c in printable(name))
    text = text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"
    return text.replace("$", r"\$")
