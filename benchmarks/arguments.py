"""Types for argparse, so that an unusable value is a usage error and not a late crash."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable


def at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.strip().isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"expected a whole number from {least} up, not {text!r}")
        return int(text)

    return whole_number


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ArgumentTypeError(f"expected a positive number of seconds, not {text!r}")
    return float(text)


def parse_numbers(text: str) -> tuple[int, ...]:
    return tuple(map(at_least(1), text.split(",")))


def parse_size(text: str) -> tuple[int, int, int]:
    if text.count(",") != 2:
        raise ArgumentTypeError(f"expected P,M,N, such as 2,20,100, not {text!r}")
    p, m, n = parse_numbers(text)
    return p, m, n
