"""`glmp reproduce`."""

from typing import TYPE_CHECKING, Annotated, Any

from glmp_cli import flags, interrupts
from glmp_cli.activity import live_line
from glmp_cli.exits import ExitCode
from glmp_cli.flags import option
from glmp_cli.terminal import Span, err, out

if TYPE_CHECKING:
    from glmp_conformance import Table1, Table2
    from glmp_conformance.reproduce import Size, Table1Row
    from glmp_core import Result


def reproduce(
    table: Annotated[
        int | None, option("1|2", "Measure only this table. Default: both.", min=1, max=2)
    ] = None,
    backend: Annotated[str | None, flags.option("NAME", "The LP solver. Default: glop.")] = None,
    seed: Annotated[int, option("S", "Table 2: the first instance's seed.", min=0)] = 0,
    instances: Annotated[int, option("N", "Table 2: instances of each size.", min=1)] = 5,
    time_limit: Annotated[float, option("SECONDS", "Table 2: the limit for each instance.")] = 2.0,
    preset: Annotated[
        str, option("NAME", "Table 2: 'default' solves it by glmp's own method.")
    ] = "paper",
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> ExitCode:
    """Measure the two tables of Zhao and Liu (2016).

    Prints what the paper's method does now beside what the paper prints. Table 1 holds Examples
    1-11, and Table 2 random instances of Example 12, of which the paper takes 20 for each size.
    Exits with 1 if an example misses its true optimum.

    \b
    Example:
      glmp reproduce --table 1
    """
    from glmp_cli.solving import search_options
    from glmp_conformance import reproduce_table1

    options = search_options({"backend": backend, "time_limit": time_limit, "preset": preset})
    first = second = None
    if table != 2:
        with live_line(lambda: "Table 1", quiet):
            first = reproduce_table1() if backend is None else reproduce_table1(backend=backend)
        interrupts.raise_if_seen()
        if not as_json:
            _print_table1(first)
    if table != 1:
        second = _measure_table2(seed, instances, options, quiet)
        if not as_json:
            if first:
                out.line()
            _print_table2(second, time_limit)
    if as_json:
        out.json({"table1": first and first.to_dict(), "table2": second and second.to_dict()})
    return ExitCode.of_check(first is None or all(map(_is_right, first.rows)))


def _is_right(row: "Table1Row") -> bool:
    from glmp_conformance.paper_cases import ACCURACY

    is_near = row.objective is not None and abs(row.objective - row.optimum) <= ACCURACY
    return is_near and row.status == "optimal"


def _measure_table2(seed: int, instances: int, options: dict[str, Any], quiet: bool) -> "Table2":
    from glmp_conformance import reproduce_table2
    from glmp_conformance.families import TABLE_2_SIZES

    done, total = 0, instances * len(TABLE_2_SIZES)

    def activity() -> str:
        return f"Table 2: {done} of {total} instances"

    def on_result(size: "Size", result: "Result") -> None:
        nonlocal done
        done += 1
        if done % instances == 0 and not quiet and not err.isatty():
            err.line(activity())

    with live_line(activity, quiet):
        return reproduce_table2(seed=seed, instances=instances, on_result=on_result, **options)


def _print_table1(table: "Table1") -> None:
    from glmp_cli.tables import print_table
    from glmp_core.reporting.numerals import number

    def found(row: "Table1Row") -> Span:
        text = number(row.objective, 7) if row.status == "optimal" else row.status
        return text if _is_right(row) else (f"WRONG: {text}", "bold red")

    rows = [
        [
            row.example.removeprefix("example").lstrip("0").replace("_", ", "),
            *(number(row.optimum, 7), found(row), number(row.printed_value, 7)),
            *(number(row.iterations), number(row.printed_iterations), f"{row.seconds:.3f}"),
        ]
        for row in table.rows
    ]
    out.line(("Table 1: Examples 1-11 by the paper's method", "bold"))
    values, iterations = (
        ["value\nnow", "value\nprinted"],
        ["iterations\nnow", "iterations\nprinted"],
    )
    print_table(["example", "true\noptimum", *values, *iterations, "time\n(s)"], rows, "<>>>>>>")


def _print_table2(table: "Table2", time_limit: float) -> None:
    from glmp_cli.tables import print_table
    from glmp_core.reporting.numerals import number

    rows = [
        [
            f"{row.p}, {row.m}, {row.n}",
            *(str(tally.count) for tally in (row.optimal, row.infeasible, row.unfinished)),
            *(number(row.optimal.mean_iterations, 5), number(row.printed_iterations)),
            *(number(row.optimal.mean_seconds, 3), number(row.printed_seconds)),
        ]
        for row in table.rows
    ]
    method = "the paper's" if table.preset == "paper" else "the default"
    out.line((f"Table 2: Example 12 by {method} method", "bold"))
    counts = ["optimal", "infeasible", "unfinished"]
    means = ["iter.\nnow", "iter.\nprinted", "time\nnow", "time\nprinted"]
    print_table(["p, m, n", *counts, *means], rows, "<>>>>>>>")
    last = table.seed + table.instances - 1
    seeds = f"Seeds {table.seed} to {last}" if last > table.seed else f"Seed {last}"
    out.line(f"{seeds}, at most {time_limit:g} s each. Means are over the optimal instances.")
