"""`glmp conformance`."""

from typing import TYPE_CHECKING, Annotated

from glmp_cli import flags, interrupts
from glmp_cli.activity import live_line
from glmp_cli.exits import ExitCode
from glmp_cli.terminal import Span, out

if TYPE_CHECKING:
    from glmp_conformance import CaseResult, Report

CELLS: dict[str, Span] = {
    "passed": ("ok", "green"),
    "failed": ("FAILED", "bold red"),
    "skipped": ("skipped", "yellow"),
}
HEADINGS = {
    "lp": ["LP contract"],
    "paper": ["paper", "optimum", "Table 1"],
    "curves": ["curves"],
    "certificate": ["certificates"],
}


def conformance(
    backend: Annotated[
        list[str] | None, flags.option("NAME", "Check this backend; may be repeated. Default: all.")
    ] = None,
    level: Annotated[
        str | None, flags.option("LEVEL", "Run only this level. Default: all.")
    ] = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> ExitCode:
    """Check that the LP backends keep their contract.

    The level 'lp' tries each backend on small linear programs, 'paper' solves the examples of
    Zhao and Liu on it, 'curves' solves models with ratios, powers and many factors, and
    'certificate' verifies its proofs of the paper's examples. Exits with 1 on any failure.

    \b
    Example:
      glmp conformance --backend glop --level lp
    """
    from glmp_conformance import conformance_cases, run_conformance

    count = len(conformance_cases(level))
    done: list[CaseResult] = []

    def on_result(result: "CaseResult") -> None:
        interrupts.raise_if_seen()
        done.append(result)

    def activity() -> str:
        return f"{done[-1].backend}: {(len(done) - 1) % count + 1} of {count} cases" if done else ""

    with live_line(activity, quiet):
        report = run_conformance(dict.fromkeys(backend or ()), level=level, on_result=on_result)
    if as_json:
        out.json(report.to_dict())
    else:
        _print_tables(report)
        _print_reasons(report)
    return ExitCode.of_check(report.passed)


def _print_tables(report: "Report") -> None:
    from glmp_cli.tables import print_table
    from glmp_core.reporting.numerals import number

    tables: dict[str, list[list[Span]]] = {}
    for case, results in report.by_case().items():
        cells, first = [CELLS[result.verdict] for result in results], results[0]
        values = (first.optimum, first.printed_value) if first.level == "paper" else ()
        row: list[Span] = [case, *(number(value, 7) for value in values), *cells]
        tables.setdefault(first.level, []).append(row)
    for level, rows in tables.items():
        headings = HEADINGS[level]
        alignment = "<".ljust(len(headings), ">") + "<" * len(report.backends)
        print_table([*headings, *report.backends], rows, alignment)
        out.line()


def _print_reasons(report: "Report") -> None:
    """Each reason once, so that a backend that does not load takes one line."""
    from glmp_core.modeling.printing import counted

    cases: dict[tuple[str, str, str], list[str]] = {}
    for result in report.results:
        if result.verdict != "passed":
            cases.setdefault((result.verdict, result.backend, result.detail), []).append(
                result.case
            )
    for (verdict, backend, detail), names in cases.items():
        which = names[0] if len(names) == 1 else counted(len(names), "case")
        out.line(CELLS[verdict], f" {backend}, {which}: {detail}")
    counts = ", ".join(f"{n} {verdict}" for verdict, n in report.to_dict()["counts"].items())
    out.line((counts, "bold green" if report.passed else "bold red"))
