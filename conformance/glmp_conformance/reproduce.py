"""The paper's Tables 1 and 2, measured now, beside what it prints."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

import glmp_core
from glmp_conformance.examples import PaperExample, paper_examples
from glmp_conformance.families import TABLE_2_SIZES, generate
from glmp_core import OptionError, Result, Status
from glmp_core.lp import Backend

Size = tuple[int, int, int]  # products in each function, linear rows, variables

# The mean iterations and seconds of twenty instances, as Table 2 prints them.
PRINTED_TABLE_2: dict[Size, tuple[float, float]] = {
    (5, 10, 10): (8.8, 5.0245),
    (5, 10, 20): (10.3, 7.2315),
    (5, 10, 30): (28.0, 45.1347),
    (10, 10, 20): (37.4, 65.0159),
    (10, 20, 40): (49.2, 75.1032),
}


@dataclass(frozen=True, kw_only=True)
class Table1Row:
    example: str
    optimum: float
    printed_value: float | None
    printed_iterations: int | None
    status: str
    objective: float | None
    iterations: int
    seconds: float


@dataclass(frozen=True)
class Table1:
    rows: tuple[Table1Row, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"rows": [asdict(row) for row in self.rows]}


@dataclass(frozen=True, kw_only=True)
class Tally:
    """The instances that ended one way. The means are None where there are none."""

    count: int
    mean_iterations: float | None
    mean_seconds: float | None

    @classmethod
    def of(cls, results: list[Result]) -> "Tally":
        return cls(
            count=len(results),
            mean_iterations=fmean(r.iterations for r in results) if results else None,
            mean_seconds=fmean(r.seconds for r in results) if results else None,
        )


@dataclass(frozen=True, kw_only=True)
class Table2Row:
    p: int
    m: int
    n: int
    printed_iterations: float | None
    printed_seconds: float | None
    optimal: Tally
    infeasible: Tally
    unfinished: Tally


@dataclass(frozen=True, kw_only=True)
class Table2:
    seed: int
    instances: int
    preset: str | None
    rows: tuple[Table2Row, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"rows": [asdict(row) for row in self.rows]}


def reproduce_table1(*, backend: str | Backend = "glop") -> Table1:
    """Examples 1-11 by the paper's method."""

    def measured(example: PaperExample) -> Table1Row:
        result = glmp_core.solve(example.model(), backend=backend, preset="paper")
        return Table1Row(
            example=example.name,
            optimum=example.optimum,
            printed_value=example.printed_value,
            printed_iterations=example.printed_iterations,
            status=result.status.value,
            objective=result.objective,
            iterations=result.iterations,
            seconds=result.seconds,
        )

    return Table1(tuple(measured(example) for example in paper_examples()))


def reproduce_table2(
    *,
    seed: int = 0,
    instances: int = 20,
    time_limit: float = 10.0,
    backend: str | Backend = "glop",
    preset: str | None = "paper",
    sizes: Iterable[Size] = TABLE_2_SIZES,
    on_result: Callable[[Size, Result], object] | None = None,
) -> Table2:
    """Example 12 at each size, with the seeds from `seed` on and `time_limit` for each instance.

    `preset=None` solves the same instances by the default method.
    """
    if instances < 1:
        raise OptionError(f"the number of instances must be at least 1, not {instances}")

    def solved(size: Size, seed: int) -> Result:
        model = generate("example12", *size, seed=seed).to_model()
        result = glmp_core.solve(model, backend=backend, preset=preset, time_limit=time_limit)
        if result.status is Status.INTERRUPTED:  # Ctrl-C is meant for the table, not one instance
            raise KeyboardInterrupt
        if on_result is not None:
            on_result(size, result)
        return result

    rows = [_row(size, [solved(size, seed + i) for i in range(instances)]) for size in sizes]
    return Table2(seed=seed, instances=instances, preset=preset, rows=tuple(rows))


def _row(size: Size, results: list[Result]) -> Table2Row:
    p, m, n = size
    printed_iterations, printed_seconds = PRINTED_TABLE_2.get(size, (None, None))
    finished = Status.OPTIMAL, Status.INFEASIBLE
    return Table2Row(
        p=p,
        m=m,
        n=n,
        printed_iterations=printed_iterations,
        printed_seconds=printed_seconds,
        optimal=Tally.of([r for r in results if r.status is Status.OPTIMAL]),
        infeasible=Tally.of([r for r in results if r.status is Status.INFEASIBLE]),
        unfinished=Tally.of([r for r in results if r.status not in finished]),
    )
