"""Names that differ by one slip of the fingers, and are not just members of one family."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

SHORTEST_WORD = 4  # shorter ones differ by a letter on purpose, as `dx` and `dy` do
MOST_COMPARISONS = 200_000

_NUMBERS = re.compile(r"\d+")
_MARKS = re.compile(r"[\W_]+")
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")


class NearNames:
    def __init__(self, names: list[str]) -> None:
        self._names, self._comparisons = names, 0

    def of(self, name: str) -> Iterator[str]:
        for other in self._by_numbers[_numbers(name)]:
            self._comparisons += 1
            if self._comparisons > MOST_COMPARISONS:
                return
            if other != name and (is_respelling(name, other) or _is_slip(name, other)):
                yield other

    @cached_property
    def _by_numbers(self) -> dict[tuple[str, ...], list[str]]:
        groups = defaultdict(list)
        for name in self._names:
            groups[_numbers(name)].append(name)
        return groups


def is_respelling(name: str, other: str) -> bool:
    """Whether they differ only in case, in marks such as `_`, or by a plural's `s`."""
    short, long = sorted((_MARKS.sub("", word).lower() for word in (name, other)), key=len)
    return short == long or (long == short + "s" and len(long) >= SHORTEST_WORD)


def _is_slip(name: str, other: str) -> bool:
    """Whether one word of the name has a letter added, dropped, changed or swapped."""
    if abs(len(name) - len(other)) > 1:
        return False
    words: list[str] = _WORDS.findall(name)
    others: list[str] = _WORDS.findall(other)
    differing = [pair for pair in zip(words, others, strict=False) if pair[0] != pair[1]]
    if len(words) != len(others) or len(differing) != 1:
        return False
    short, long = sorted(differing[0], key=len)
    if len(long) < SHORTEST_WORD:
        return False
    same = next((at for at, letter in enumerate(short) if letter != long[at]), len(short))
    short, long = short[same:], long[same:]
    if len(short) < len(long):
        return short == long[1:]
    is_changed = short[1:] == long[1:] != ""  # a last letter is an index, as in `posx` and `posy`
    return is_changed or short == long[1::-1] + long[2:]


def _numbers(name: str) -> tuple[str, ...]:
    return tuple(_NUMBERS.findall(name))
