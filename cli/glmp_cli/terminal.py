"""The one way out for text: safe on any terminal, in any encoding, and into a closed pipe."""

import errno
import json
import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Literal, TextIO, cast

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

Span = str | tuple[str, str]  # text, or text and its rich style

UNLIMITED_WIDTH = 10_000


def printable(text: str) -> str:
    """The text with an escape for each character that a terminal would obey, or hide."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


class Stream:
    """Standard output or standard error. It is enough of a file for rich to write through it."""

    def __init__(self, name: Literal["stdout", "stderr"]) -> None:
        self._name = name
        self._console: Console | None = None

    @property
    def _file(self) -> TextIO | None:
        file: TextIO | None = getattr(sys, self._name)
        return file

    @property
    def encoding(self) -> str:
        return getattr(self._file, "encoding", None) or "utf-8"

    def isatty(self) -> bool:
        """Only a terminal that can move its cursor gets more than plain lines."""
        is_dumb = os.environ.get("TERM") in ("dumb", "unknown")
        return self._file is not None and self._file.isatty() and not is_dumb

    @property
    def width(self) -> int:
        if self._file is None or not self.isatty():
            return UNLIMITED_WIDTH
        with suppress(OSError):
            return os.get_terminal_size(self._file.fileno()).columns or 80
        return 80

    @property
    def console(self) -> "Console":
        from rich.console import Console

        if self._console is None:
            self._console = Console(file=cast(IO[str], self), force_terminal=self.isatty())
        self._console.size = self.width, 25  # rich would ask standard input, and only once
        return self._console

    def safe(self, text: str) -> str:
        return printable(text).encode(self.encoding, "backslashreplace").decode(self.encoding)

    def cells(self, text: str) -> int:
        """The columns that the text takes: two for a Chinese character, none for an accent."""
        if (text := self.safe(text)).isascii():
            return len(text)
        from rich.cells import cell_len

        return cell_len(text)

    def text(self, *spans: Span) -> "Text":
        """Text for rich, which never reads it as markup."""
        from rich.text import Text

        is_styled = self.isatty() and not os.environ.get("NO_COLOR")
        parts = ((self.safe(words), style * is_styled) for words, style in map(_styled, spans))
        return Text.assemble(*parts)

    def line(self, *spans: Span) -> None:
        if self.isatty():
            # The terminal wraps a long line itself, and so a path in it can still be copied.
            self.console.print(self.text(*spans), soft_wrap=True)
        else:
            self.write(self.safe("".join(_styled(span)[0] for span in spans)) + "\n")

    def json(self, data: object) -> None:
        self.write(json.dumps(data, indent=2, allow_nan=False) + "\n")

    def write(self, text: str) -> None:
        """A reader that has left changes neither the work nor the exit code."""
        if (file := self._file) is None:
            return
        try:
            file.write(text)
            file.flush()
        except OSError as error:
            is_device = stat.S_ISCHR(os.fstat(file.fileno()).st_mode)  # a terminal that hung up
            has_left = error.errno == errno.EPIPE or (is_device and error.errno == errno.EIO)
            # Python would otherwise fail again on what is buffered, as it exits.
            with open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), file.fileno())
            if self._name == "stdout" and not has_left:
                from glmp_core import FileError

                raise FileError(f"cannot write to standard output: {reason(error)}") from None

    def flush(self) -> None:
        """Nothing is left to do: every write is flushed."""


def reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def _styled(span: Span) -> tuple[str, str]:
    return (span, "") if isinstance(span, str) else span


out, err = Stream("stdout"), Stream("stderr")


def warn(warnings: Iterable[str]) -> None:
    """No flag silences a warning."""
    for warning in warnings:
        err.line(("Warning:", "bold yellow"), f" {warning}")
