"""The words of a .glmp or LP file, with a cursor that knows where each one stood."""

import re
from bisect import bisect_right
from itertools import islice

from glmp_core.errors import FileError, UnsupportedError
from glmp_core.formats.numerals import MINUS_SIGNS, read_number, shown
from glmp_core.formats.text import Lines

END = ""  # follows the last token
LINE_BREAK = "\n"
SIGNS = {"+": 1.0, "-": -1.0}
COMPARISONS = {"<=", ">=", "="}
MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
PASTED = {
    **dict.fromkeys(MINUS_SIGNS, "-"),
    **dict.fromkeys("×·⋅∙∗＊", "*"),
    **dict.fromkeys("≤≦⩽", "<="),
    **dict.fromkeys("≥≧⩾", ">="),
    "＋": "+",
    "＝": "=",
    "÷": "/",
    "∞": "inf",
}
SPELLINGS = {**PASTED, "**": "^", "==": "=", "=<": "<=", "=>": ">="}
SIGNS_OUTSIDE_ASCII = "".join(PASTED) + SUPERSCRIPTS


class Tokens:
    """Tokens are plain strings, and a column is worked out only for an error: both for speed."""

    def __init__(
        self,
        lines: Lines,
        pattern: re.Pattern[str],
        spellings: dict[str, str],
        *,
        comment: str,
        line_breaks: bool,
    ) -> None:
        self._lines, self._pattern = lines, pattern
        self.words: list[str] = []
        self.line_starts: list[int] = []  # the index of each line's first token
        self.position = 0
        usual = dict(spellings)  # also keeps one copy of each repeated word
        for line in lines.texts:
            self.line_starts.append(len(self.words))
            found = pattern.findall(line)
            if found and found[-1][0] == comment:
                found.pop()
            self.words += map(usual.setdefault, found, found)
            if line_breaks:
                self.words.append(LINE_BREAK)
        self.count = len(self.words)
        self.words += [END] * 4  # looking ahead then needs no test of the length

    def peek(self, ahead: int = 0) -> str:
        return self.words[self.position + ahead]

    def take(self) -> str:
        self.position += 1
        return self.words[self.position - 1]

    def put_back(self, word: str) -> None:
        """Step back, and find this word in place of the last token: a part of it."""
        self.position -= 1
        self.words[self.position] = word

    def accept(self, word: str) -> bool:
        """Step over the next token if it is this word."""
        found = self.words[self.position] == word
        self.position += found
        return found

    def take_sign(self) -> float:
        sign = 1.0
        while value := SIGNS.get(self.words[self.position]):
            sign *= value
            self.position += 1
        return sign

    def take_number(self, *, may_be_infinite: bool = False) -> float:
        word = self.words[self.position]
        self.position += 1
        try:
            return read_number(word, may_be_infinite=may_be_infinite)
        except ValueError as error:
            raise self.error(str(error), self.position - 1) from None

    def take_linear_terms(self, index_of: dict[str, int], linear: dict[int, float]) -> None:
        """Take a run of `+ 2.5 x`, each a new variable before a sign: most of any large file.

        This is only a short cut. Whatever it leaves, errors too, is for the reader's grammar.
        """
        words, position = self.words, self.position
        while sign := SIGNS.get(words[position]):
            at = position + 1 + (words[position + 1] == LINE_BREAK)
            numeral, index = words[at], index_of.get(words[at + 1])
            if index is None or index in linear or words[at + 2] not in SIGNS:
                break
            if not is_numeral(numeral):
                break
            try:
                linear[index] = sign * read_number(numeral)
            except ValueError:
                break
            position = at + 2
        self.position = position

    def starts_line(self) -> bool:
        return self.line_starts[self._line_of(self.position) - 1] == self.position

    def expected(self, what: str) -> FileError:
        word = self.peek()
        found = {END: "the end of the file", LINE_BREAK: "the end of the line"}.get(word)
        return self.error(f"expected {what}, not {found or shown(word)}")

    def unsupported(self, feature: str) -> UnsupportedError:
        return UnsupportedError(str(self.error(f"{feature} are not supported")))

    def error(self, cause: str, position: int | None = None) -> FileError:
        """An error at a token; by default, at the next one."""
        return FileError(cause, self._lines.path, *self.place(position))

    def place(self, position: int | None = None) -> tuple[int, int]:
        """The line and column of a token, counted from 1."""
        position = self.position if position is None else position
        if position >= self.count:
            position = max(self.count - 1, 0)
            line = self._line_of(position)
            return self._lines.numbers[line - 1], len(self._lines.texts[line - 1]) + 1
        line = self._line_of(position)
        text = self._lines.texts[line - 1]
        earlier = position - self.line_starts[line - 1]
        match = next(islice(self._pattern.finditer(text), earlier, None), None)
        return self._lines.numbers[line - 1], (match.start(1) if match else len(text)) + 1

    def _line_of(self, position: int) -> int:
        return bisect_right(self.line_starts, position)


def token_pattern(*alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"\s*+({'|'.join(alternatives)})")


def is_numeral(word: str) -> bool:
    return "0" <= word[:1] <= "9" or word[:1] == "."
