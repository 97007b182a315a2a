"""The sets of problems that the race runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from benchmarks.index import Entry
from glmp_conformance import applications, families
from glmp_conformance.applications import APPLICATIONS, Application
from glmp_conformance.families import TABLE_2_SIZES, Instance

US = "glmp"
PEERS = ("gurobi", "scip", "gscip")
FORMS = ("lifted", "expanded", "log", "cone", "milp")


@dataclass(frozen=True)
class Generated:
    family: str
    size: tuple[int, ...]
    seed: int

    @property
    def name(self) -> str:
        return f"{_title(self.family, self.size)} seed {self.seed}"

    def instance(self) -> Instance | Application:
        source = applications if self.family in APPLICATIONS else families
        return source.generate(self.family, *self.size, seed=self.seed)


@dataclass(frozen=True)
class Heat:
    """Problems of one kind and size, which make one row of the report."""

    name: str
    group: str  # the summary row that it counts towards
    problems: Sequence[Generated | Entry]
    forms: tuple[str, ...]  # for the peers, the usual winner first
    peers: tuple[str, ...]
    time_limit: float
    shift: float = 0.01  # of the geometric mean, in seconds
    measures_memory: bool = False  # which takes a new process for each solver


@dataclass(frozen=True)
class Budget:
    seeds: int
    time_limit: float
    has_peers: bool = True


@dataclass(frozen=True)
class Group:
    name: str
    peers: tuple[str, ...]
    full: Budget
    short: Budget
    measures_memory: bool = False


# MathOpt has no logarithm, and the licence that gurobipy bundles ends at 200 variables.
WITH_CURVES, WITHOUT_GUROBI = PEERS[:2], PEERS[1:]
USUAL = Budget(3, 20.0), Budget(1, 5.0)
LOW_RANK = Group("low rank", PEERS, Budget(3, 20.0), Budget(2, 10.0))
HARD = Group("low rank, hard", PEERS, Budget(3, 20.0), Budget(2, 20.0, has_peers=False))
TWELVE = Group("twelve products", (), Budget(3, 600.0), Budget(1, 90.0), measures_memory=True)
HIGH_RANK = Group("high rank", WITH_CURVES, Budget(3, 20.0), Budget(2, 5.0))
LARGE = Group("large", WITHOUT_GUROBI, Budget(2, 40.0), Budget(1, 20.0), measures_memory=True)
EXAMPLE_12 = Group("example12", PEERS, Budget(20, 20.0), Budget(6, 5.0))
PRODUCTS = Group("products", WITH_CURVES, *USUAL)
INTEGER_PRODUCTS = Group("integer products", WITH_CURVES, *USUAL)
RATIOS = Group("ratios", WITH_CURVES, *USUAL)
QUADRATICS = Group("dense quadratics", WITH_CURVES, *USUAL)


@dataclass(frozen=True)
class Size:
    """A family at one size, and the forms in which the peers get it."""

    group: Group
    family: str
    size: tuple[int, ...]
    forms: tuple[str, ...]

    def heat(self, short: bool = False, seeds: Sequence[int] | None = None) -> Heat:
        group = self.group
        budget = group.short if short else group.full
        problems = [Generated(self.family, self.size, s) for s in seeds or range(budget.seeds)]
        peers = group.peers if budget.has_peers else ()
        heat = Heat(
            _title(self.family, self.size),
            group.name,
            problems,
            self.forms,
            peers,
            budget.time_limit,
        )
        return replace(heat, measures_memory=group.measures_memory)


# On low rank the expanded form loses by more as the size grows, so only the smallest sizes try it.
LIFTED, BOTH = ("lifted",), ("lifted", "expanded")
MINIMISED, MAXIMISED = ("log", "lifted"), ("log", "cone")
SIZES = (
    Size(LOW_RANK, "sum", (2, 20, 100), BOTH),
    Size(LOW_RANK, "sum", (3, 50, 150), LIFTED),
    Size(LOW_RANK, "positive", (2, 20, 100), BOTH),
    Size(LOW_RANK, "positive", (5, 50, 150), LIFTED),
    Size(LOW_RANK, "constrained", (2, 10, 30), BOTH),
    Size(HARD, "sum", (5, 20, 100), LIFTED),
    Size(HARD, "sum", (8, 20, 50), LIFTED),
    Size(HARD, "constrained", (3, 20, 100), LIFTED),
    Size(TWELVE, "sum", (12, 20, 50), LIFTED),
    Size(HIGH_RANK, "sum", (10, 10, 20), BOTH[::-1]),
    Size(HIGH_RANK, "sum", (20, 10, 30), BOTH[::-1]),
    Size(LARGE, "sum", (3, 100, 1000), LIFTED),
    Size(LARGE, "positive", (2, 100, 2000), LIFTED),
    *(Size(EXAMPLE_12, "example12", size, BOTH[::-1]) for size in TABLE_2_SIZES),
    Size(PRODUCTS, "lmp1", (5, 100, 100), MINIMISED),
    Size(PRODUCTS, "lmp1", (10, 20, 30), MINIMISED),
    Size(PRODUCTS, "lmp3", (5, 20, 30), MINIMISED),
    Size(PRODUCTS, "boxed", (6, 20, 100), MINIMISED),
    Size(PRODUCTS, "exponents", (6, 20, 150), ("log",)),
    Size(PRODUCTS, "bargaining", (8, 100, 150), MAXIMISED),
    Size(PRODUCTS, "divisible-nash", (8, 20), MAXIMISED),
    Size(INTEGER_PRODUCTS, "nash", (8, 20), MAXIMISED),
    Size(INTEGER_PRODUCTS, "reliability", (20,), MAXIMISED),
    Size(INTEGER_PRODUCTS, "knapsack", (5, 60), MINIMISED),
    Size(INTEGER_PRODUCTS, "grouped-knapsack", (5, 60), MINIMISED),
    Size(INTEGER_PRODUCTS, "assignment", (4, 12), MINIMISED),
    Size(INTEGER_PRODUCTS, "binary-bargaining", (4, 20, 40), MAXIMISED),
    Size(RATIOS, "ratios", (3, 20, 100), LIFTED),
    Size(RATIOS, "ratios", (5, 10, 30), LIFTED),
    Size(RATIOS, "assortment", (5, 8, 40), ("milp", "lifted")),
    Size(QUADRATICS, "deleveraging", (3, 20), ("expanded",)),
    Size(QUADRATICS, "deleveraging", (5, 100), ("expanded",)),
    Size(QUADRATICS, "bilinear", (10, 10), ("expanded",)),
    Size(QUADRATICS, "pricing", (20,), ("expanded",)),
)
GROUPS = tuple(dict.fromkeys(size.group.name for size in SIZES))
FAMILIES = tuple(dict.fromkeys(size.family for size in SIZES))


def size_of(family: str, size: tuple[int, ...]) -> Size:
    """A standard size, or else one that is run like the family's first."""
    standard = [known for known in SIZES if known.family == family]
    if len(size) != len(standard[0].size):
        raise ValueError(f"{family} takes a size like {','.join(map(str, standard[0].size))}")
    return next((s for s in standard if s.size == size), replace(standard[0], size=size))


def folder_heat(entries: Sequence[Entry]) -> Heat:
    """The files of one folder, without those that are there to be refused."""
    name = entries[0].name.partition("/")[0]
    solvable = [entry for entry in entries if entry.status != "refused"]
    return Heat(name, name, solvable, ("file",), ("scip",), 10.0, shift=0.1)


def _title(family: str, size: tuple[int, ...]) -> str:
    return f"{family} ({', '.join(map(str, size))})"
