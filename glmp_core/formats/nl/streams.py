"""The two spellings of an .nl file, text and binary, behind one way to read them."""

import math
import re
import struct
from abc import ABC, abstractmethod
from typing import Any

from glmp_core.errors import FileError
from glmp_core.formats.numerals import read_number, shown

CUT_SHORT = "the file is cut short"

_NEXT_LINE = re.compile(r"(?:\s++|#[^\n]*+)*+([^#\n]*+)")
_PLAIN_ENTRY = re.compile(r"\n([0-9]{1,9}) (-?[0-9]{1,20}(?:\.[0-9]*+)?(?:e-[0-9]++)?)(?=\n)")


class Stream(ABC):
    """A run of records. A record may open with a letter, and the rest of it is values."""

    path: str | None

    @abstractmethod
    def letter(self) -> str:
        """Open a record and give its letter, which is empty at the end of the file."""

    @abstractmethod
    def record(self) -> None:
        """Open a record that has no letter."""

    @abstractmethod
    def integer(self, *, is_short: bool = False) -> int: ...

    @abstractmethod
    def number(self, *, may_be_infinite: bool = False) -> float: ...

    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def error(self, cause: str) -> FileError:
        """An error at the place that was read last."""

    def count(self) -> int:
        if (value := self.integer()) < 0:
            raise self.error(f"a count cannot be {value}")
        return value

    def index(self, size: int, kind: str) -> int:
        if not 0 <= (value := self.integer()) < size:
            raise self.error(f"there is no {kind} {value}; the header counts {size}")
        return value

    def entry(self, size: int, kind: str, is_real: bool) -> tuple[int, float]:
        """A record of an index and a value."""
        self.record()
        return self.index(size, kind), self.number() if is_real else self.integer()


class TextStream(Stream):
    """A record is a line."""

    def __init__(self, text: str, path: str | None) -> None:
        self.path, self._text = path, text
        self._end = 0
        self._words: list[str] = []  # the rest of the line, last word first

    def _line(self) -> str:
        if self._words:
            raise self.error(f"expected the end of the line, not {shown(self._words[-1])}")
        match = _NEXT_LINE.match(self._text, self._end)
        assert match is not None
        self._end = match.end()
        return match[1]

    def letter(self) -> str:
        line = self._line()
        self._words = _words_of(line[1:])
        return line[:1]

    def record(self) -> None:
        self._words = _words_of(self._line())

    def entry(self, size: int, kind: str, is_real: bool) -> tuple[int, float]:
        """Most of a large file is plainly spelt entries, and one match reads each."""
        match = _PLAIN_ENTRY.match(self._text, self._end)
        if match is None or self._words or not is_real or (index := int(match[1])) >= size:
            return super().entry(size, kind, is_real)
        self._end = match.end()
        return index, float(match[2])

    @property
    def has_more(self) -> bool:
        """Whether the line holds a further value."""
        return bool(self._words)

    @property
    def lacks_last_line_end(self) -> bool:
        return not self._text[-1].isspace()

    def name(self) -> str:
        if not self._words:
            is_last = self._end == len(self._text)
            raise self.error(CUT_SHORT if is_last else "the line lacks a value")
        return self._words.pop()

    def integer(self, *, is_short: bool = False) -> int:
        word = self.name()
        if not (word.isascii() and word.removeprefix("-").isdigit() and len(word) < 20):
            raise self.error(f"expected a whole number, not {shown(word)}")
        return int(word)

    def number(self, *, may_be_infinite: bool = False) -> float:
        try:
            return read_number(self.name(), may_be_infinite=may_be_infinite)
        except ValueError as error:
            raise self.error(str(error)) from None

    def error(self, cause: str) -> FileError:
        return FileError(cause, self.path, self._text.count("\n", 0, self._end) + 1)


def _words_of(line: str) -> list[str]:
    return line.split(maxsplit=16)[::-1]  # no record is longer, so a huge line stays whole


class BinaryStream(Stream):
    """Values follow each other with nothing between them."""

    def __init__(self, data: bytes, start: int, is_big_endian: bool, path: str | None) -> None:
        self.path, self._data, self._end = path, data, start
        order = ">" if is_big_endian else "<"
        self._short, self._int, self._double = (struct.Struct(order + code) for code in "hid")

    def _take(self, layout: struct.Struct) -> Any:
        if self._end + layout.size > len(self._data):
            raise self.error(CUT_SHORT)
        (value,) = layout.unpack_from(self._data, self._end)
        self._end += layout.size
        return value

    def letter(self) -> str:
        letter = self._data[self._end : self._end + 1].decode("latin-1")
        self._end += len(letter)
        return letter

    def record(self) -> None:
        pass

    def name(self) -> str:
        text: bytes = self._take(struct.Struct(f"{self.count()}s"))
        return text.decode(errors="replace")

    def integer(self, *, is_short: bool = False) -> int:
        value: int = self._take(self._short if is_short else self._int)
        return value

    def number(self, *, may_be_infinite: bool = False) -> float:
        value: float = self._take(self._double)
        if math.isnan(value) or (math.isinf(value) and not may_be_infinite):
            raise self.error(f"a number cannot be {'NaN' if math.isnan(value) else 'infinite'}")
        return value

    def error(self, cause: str) -> FileError:
        return FileError(f"at byte {self._end}: {cause}", self.path)
