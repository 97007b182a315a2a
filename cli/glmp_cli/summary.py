"""A result as people read it."""

import math
from collections.abc import Callable, Mapping

from glmp_cli.exits import ExitCode
from glmp_cli.terminal import Span, out, warn
from glmp_core import Result
from glmp_core.modeling.printing import counted
from glmp_core.reporting.numerals import duration, gap, number

MOST_VALUES = 20
WIDEST_ALIGNED_NAME = 32
NOISE = 1e-14  # what rounding leaves of a zero, beside values of size one
STYLES = {ExitCode.OK: "bold green", ExitCode.NO_OPTIMUM: "bold red"}


def print_field(label: str, *spans: Span) -> None:
    out.line(f"{label:<11}", *spans)


def warn_of_solve(result: Result) -> None:
    """The model's own warnings were shown when it was read."""
    shown = set(result.model.warnings)
    warn(warning for warning in result.warnings if warning not in shown)


def print_result(result: Result, *, every_value: bool = False) -> None:
    style = STYLES.get(ExitCode.of_status(result.status), "bold yellow")
    print_field("status", (result.status.value, style))
    print_field("message", result.message)
    if result.objective is not None:
        print_field("objective", (number(result.objective), "bold"))
    if math.isfinite(result.bound):
        print_field("bound", number(result.bound))
    if math.isfinite(result.gap):
        print_field("gap", gap(result.gap))
    effort = counted(result.nodes, "node"), counted(result.lp_solves, "LP")
    print_field("effort", ", ".join([*effort, duration(result.seconds)]))
    solutions = result.solutions
    for place, solution in enumerate(solutions, 1):
        if solution.values:
            out.line()
        if len(solutions) > 1:
            doubt = "" if solution.is_proved else " (not proved)"
            out.line((f"solution {place}", "bold"), f": {number(solution.objective)}{doubt}")
        if every_value:
            _print_values(solution.values, repr)
        elif solution.values:
            _print_shortened(solution.values)


def _print_shortened(values: Mapping[str, float]) -> None:
    noise = NOISE * min(1.0, max(map(abs, values.values())))
    values = {name: value if abs(value) > noise else 0.0 for name, value in values.items()}
    if len(values) <= MOST_VALUES:
        _print_values(values, _short)
        return
    nonzero = [item for item in values.items() if item[1]]
    shown = dict(nonzero[:MOST_VALUES])
    _print_values(shown, _short)
    hidden = {"nonzero": len(nonzero) - len(shown), "at zero": len(values) - len(nonzero)}
    counts = " and ".join(f"{count:,} more {kind}" for kind, count in hidden.items() if count)
    out.line((f"... {counts}; --output or --json gives all", "dim"))


def _short(value: float) -> str:
    return number(value, 15 if value.is_integer() else 10)


def _print_values(values: Mapping[str, float], spell: Callable[[float], str]) -> None:
    widths = [out.cells(name) for name in values]
    widest = max((width for width in widths if width <= WIDEST_ALIGNED_NAME), default=0)
    for (name, value), width in zip(values.items(), widths, strict=True):
        out.line((name, "cyan"), f"{' ' * (widest - width)} = {spell(value)}")
