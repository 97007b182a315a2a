"""Examples 1-11 of Zhao and Liu (2016), with their true optima and what Table 1 prints."""

import math
from dataclasses import dataclass
from pathlib import Path

import glmp_core


@dataclass(frozen=True)
class PaperExample:
    """One example. The form of Example 4 with equalities has nothing printed in Table 1."""

    name: str
    optimum: float
    printed_value: float | None
    printed_iterations: int | None

    @property
    def path(self) -> Path:
        return Path(__file__).with_name("paper") / f"{self.name}.glmp"

    def model(self) -> glmp_core.Model:
        """A new model, read from `path`."""
        return glmp_core.read(self.path)


def paper_examples() -> list[PaperExample]:
    """Examples 1-11 in order, with both forms of Example 4."""
    return [
        PaperExample("example01", 61 / 9, 6.77778, 1),
        PaperExample("example02", -4.0, -4.0, 1),
        PaperExample("example03", 10.0, 10.0, 2),
        PaperExample("example04", 0.0, 0.0, 13),
        PaperExample("example04_equalities", 73 / 81, None, None),
        PaperExample("example05", 0.890190131, 0.89019, 1),
        PaperExample("example06", 4.0, 4.0, 1),
        PaperExample("example07", -15.0, -15.0, 110),
        PaperExample("example08", 0.0, 0.0, 1),
        PaperExample("example09", (5 - math.sqrt(7)) / 2, 1.177, 3),
        PaperExample("example10", 3.0, 3.0, 1),
        PaperExample("example11", -25.0, -25.0, 47),
    ]
