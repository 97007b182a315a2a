"""The sets of problems that the race runs."""

from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.index import Entry
from glmp_conformance.families import TABLE_2_SIZES, Instance, generate

LOW_RANK = "low rank"
FORMS = ("lifted", "expanded")


@dataclass(frozen=True)
class Generated:
    family: str
    size: tuple[int, int, int]
    seed: int

    @property
    def name(self) -> str:
        return f"{self.family} {self.size} seed {self.seed}"

    def instance(self) -> Instance:
        return generate(self.family, *self.size, self.seed)


@dataclass(frozen=True)
class Heat:
    """Problems of one kind and size, which make one row of the report."""

    name: str
    groups: tuple[str, ...]  # the summary rows that it counts towards
    problems: Sequence[Generated | Entry]
    forms: tuple[str, ...]  # for the peers, the usual winner first
    time_limit: float
    shift: float = 0.01  # of the geometric mean, in seconds


@dataclass(frozen=True)
class Size:
    """A family at one (p, m, n), with as many seeds as a run of some minutes allows."""

    family: str
    size: tuple[int, int, int]
    seeds: int
    large: bool = False

    def heat(
        self, seeds: Sequence[int] | None, forms: Sequence[str] | None, time_limit: float | None
    ) -> Heat:
        """The heat for this size. None stands for the size's own default."""
        groups: tuple[str, ...]
        usual_forms: tuple[str, ...]
        if self.large:  # expanded, these have 0.5 to 2 million terms
            groups, usual_forms, usual_limit = ("large",), FORMS[:1], 20.0
        elif self.family == "example12":
            groups, usual_forms, usual_limit = (self.family,), FORMS[::-1], 10.0
        else:
            groups, usual_forms, usual_limit = (self.family, LOW_RANK), FORMS, 10.0
        problems = [Generated(self.family, self.size, seed) for seed in seeds or range(self.seeds)]
        name = f"{self.family} {self.size}"
        return Heat(name, groups, problems, tuple(forms or usual_forms), time_limit or usual_limit)


SIZES = (
    Size("sum", (2, 20, 100), seeds=3),
    Size("sum", (3, 50, 150), seeds=2),
    Size("sum", (5, 20, 100), seeds=2),
    Size("sum", (8, 20, 50), seeds=2),
    Size("positive", (2, 20, 100), seeds=3),
    Size("positive", (5, 50, 150), seeds=2),
    Size("constrained", (2, 10, 30), seeds=3),
    Size("constrained", (3, 20, 100), seeds=2),
    *(Size("example12", size, seeds=20) for size in TABLE_2_SIZES),
    Size("sum", (3, 100, 1000), seeds=1, large=True),
    Size("positive", (2, 100, 2000), seeds=1, large=True),
)


def folder_heat(entries: Sequence[Entry], time_limit: float | None) -> Heat:
    """The files of one folder, without those that are there to be refused."""
    name = entries[0].name.partition("/")[0]
    solvable = [entry for entry in entries if entry.status != "refused"]
    return Heat(name, (name,), solvable, ("file",), time_limit or 10.0, shift=0.1)
