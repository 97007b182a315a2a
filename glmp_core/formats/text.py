"""The one place where bytes become text, and text becomes lines.

Blank lines and comments are dropped a block at a time, so they cost no memory and little time.
"""

import codecs
import io
import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

from glmp_core.errors import FileError
from glmp_core.formats.files import BLOCK_BYTES, Content

Blocks = Callable[[], Iterator[bytes]]

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
INVISIBLE_MARKS = "\ufeff\u200b\u200e\u200f\u2060"  # which pasting leaves
# Windows-1252. Each byte stays one character, so names that differ still do in any code page.
CODE_PAGE = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))

# Cyrillic and Greek code pages have letters at × and ÷, and Central European ones at ¹ and ³.
_SIGN_OR_LETTER = re.compile(
    r"(?<=[À-ÿ])[¹²³×÷]|[¹²³×÷](?=[À-ÖØ-öø-ÿ])|(?<=[A-Za-z]{2})[¹³]|[¹³](?=[A-Za-z])"
)


@dataclass(frozen=True)
class Comments:
    """How a format marks its comments."""

    idle: str = "(?!)"  # a pattern for the start of a line that is a comment with no meaning
    beside_arithmetic: str | None = None  # the mark, in a format whose lines hold signs


@dataclass
class Lines:
    """The lines that hold something, and the last one, with their numbers in an editor."""

    path: str | None
    texts: list[str] = field(default_factory=list)
    numbers: "array[int]" = field(default_factory=lambda: array("q"))

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return zip(self.numbers, self.texts, strict=True)

    def heading(self, mark: str) -> Iterator[tuple[int, str]]:
        """The comments at the top."""
        for number, text in self:
            if not text.lstrip().startswith(mark):
                return
            yield number, text

    def error_at_end(self, cause: str) -> FileError:
        return FileError(cause, self.path, self.numbers[-1])


def read_lines(path: str, comments: Comments) -> Lines:
    """A file's lines, whatever its encoding and whether or not it is gzipped."""
    content = Content(path)
    encoding = _encoding(content.blocks)
    blocks = _decoded(content.blocks, encoding, path)
    lines = _split(blocks, path, comments, content.check_expansion)
    if encoding is None and comments.beside_arithmetic:
        _check_signs(lines, comments.beside_arithmetic)
    return lines


def split_lines(text: str, comments: Comments) -> Lines:
    blocks = (text[at : at + BLOCK_BYTES] for at in range(0, len(text), BLOCK_BYTES))
    return _split(blocks, None, comments, lambda size: None)


def decode(data: bytes, path: str | None) -> str:
    blocks = partial(iter, [data])
    return "".join(_decoded(blocks, _encoding(blocks), path))


def _encoding(blocks: Blocks) -> str | None:
    """None stands for a code page."""
    head = next(blocks(), b"")[:4096]
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        for _ in codecs.iterdecode(blocks(), "utf-8"):
            pass
    except UnicodeDecodeError:
        return None
    return "utf-8-sig"


def _decoded(blocks: Blocks, encoding: str | None, path: str | None) -> Iterator[str]:
    if encoding is None:
        for index, block in enumerate(blocks()):
            data = block if index else block.removeprefix(codecs.BOM_UTF8)
            yield data.decode("latin-1").translate(CODE_PAGE)
        return
    try:
        yield from codecs.iterdecode(blocks(), encoding)
    except UnicodeError:
        raise FileError(f"the {encoding.upper()} text is damaged or cut short", path) from None


def _split(
    blocks: Iterable[str], path: str | None, comments: Comments, check: Callable[[int], None]
) -> Lines:
    padding = re.compile(rf"(\n(?:\s*\n|(?:{comments.idle}).*\n)++)")
    lines, number, size = Lines(path), 0, 0
    for text in _whole_lines(blocks):
        if (position := text.find("\0")) >= 0:
            line = number + text.count("\n", 0, position)
            raise FileError("a NUL character: the file is damaged, or is not text", path, line)
        pieces = padding.split(text)
        for run, gap in zip(pieces[::2], [*pieces[1::2], ""], strict=True):
            texts = [line.rstrip() for line in run.split("\n")]
            first, stop = not texts[0], len(texts) - (not texts[-1])  # the text's own two ends
            lines.texts += texts[first:stop]
            lines.numbers.extend(range(number + first, number + stop))
            number += len(texts) - 1 + gap.count("\n")
            size += sum(map(len, texts))
        number -= 1  # the next text begins with the line break that ended this one
        check(size)
    if not lines.numbers or lines.numbers[-1] < number:
        lines.texts.append("")
        lines.numbers.append(number)
    return lines


def _whole_lines(blocks: Iterable[str]) -> Iterator[str]:
    """The text in pieces that begin and end with a line break."""
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    pending = ["\n"]
    for block in chain(blocks, [""]):
        text = newlines.decode(block, final=not block)
        for mark in INVISIBLE_MARKS:
            text = text.replace(mark, "")
        head, line_break, tail = text.rpartition("\n")
        if line_break:
            yield "".join([*pending, head, "\n"])
            pending = ["\n"]
        pending.append(tail)
    yield "".join(pending).removesuffix("\x1a") + "\n"


def _check_signs(lines: Lines, comment: str) -> None:
    for number, line in lines:
        if not line.isascii() and (match := _SIGN_OR_LETTER.search(line.split(comment)[0])):
            cause = f"{match[0]} may be a letter of another code page; save the file as UTF-8"
            raise FileError(cause, lines.path, number, match.start() + 1)
