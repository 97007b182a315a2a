"""The sets of problems that the race runs."""

from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.index import Entry
from glmp_conformance.families import TABLE_2_SIZES, Instance, generate

LOW_RANK = "low rank"
FORMS = ("lifted", "expanded")
LIFTED = FORMS[:1]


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
    """A family at one (p, m, n), with as many seeds as a run of half an hour allows."""

    family: str
    size: tuple[int, int, int]
    seeds: int = 3
    forms: tuple[str, ...] = FORMS
    large: bool = False

    def heat(
        self, seeds: Sequence[int] | None, forms: Sequence[str] | None, time_limit: float | None
    ) -> Heat:
        """The heat for this size. None stands for the size's own default."""
        groups: tuple[str, ...] = ("large",) if self.large else (self.family,)
        if not self.large and self.family != "example12":
            groups += (LOW_RANK,)
        problems = [Generated(self.family, self.size, seed) for seed in seeds or range(self.seeds)]
        name = f"{self.family} {self.size}"
        limit = time_limit or (40.0 if self.large else 20.0)
        return Heat(name, groups, problems, tuple(forms or self.forms), limit)


# On low rank the expanded form loses by more as the size grows, and running it to the limit would
# take a third of the race. So it runs only at each family's smallest size, unless asked for.
SIZES = (
    Size("sum", (2, 20, 100)),
    Size("sum", (3, 50, 150), forms=LIFTED),
    Size("sum", (5, 20, 100), forms=LIFTED),
    Size("sum", (8, 20, 50), forms=LIFTED),
    Size("positive", (2, 20, 100)),
    Size("positive", (5, 50, 150), forms=LIFTED),
    Size("constrained", (2, 10, 30)),
    Size("constrained", (3, 20, 100), forms=LIFTED),
    *(Size("example12", size, seeds=20, forms=FORMS[::-1]) for size in TABLE_2_SIZES),
    Size("sum", (3, 100, 1000), seeds=2, forms=LIFTED, large=True),
    Size("positive", (2, 100, 2000), seeds=2, forms=LIFTED, large=True),
)


def folder_heat(entries: Sequence[Entry], time_limit: float | None) -> Heat:
    """The files of one folder, without those that are there to be refused."""
    name = entries[0].name.partition("/")[0]
    solvable = [entry for entry in entries if entry.status != "refused"]
    return Heat(name, (name,), solvable, ("file",), time_limit or 10.0, shift=0.1)
