"""The .sol file that answers a call. It is text, which callers read after a binary .nl too."""

import math

from glmp_cli.terminal import printable
from glmp_core import Result, Status
from glmp_core.formats.nl.header import Header
from glmp_core.modeling.printing import counted

# AMPL's solve_result_num, with a point and without one. Callers take 100 to 199 for optimal, so
# an unproved point gets the code of a limit.
CODES = {
    Status.OPTIMAL: (0, 0),
    Status.INFEASIBLE: (200, 200),
    Status.UNBOUNDED: (300, 300),
    Status.UNRESOLVED: (400, 470),
    Status.INTERRUPTED: (401, 471),
    Status.TIME_LIMIT: (402, 472),
    Status.NODE_LIMIT: (404, 474),
}
REAL_SUFFIX_OF_OBJECTIVE = 2 + 4


def message(result: Result, banner: str) -> list[str]:
    """What the caller shows its user."""
    objective = "no point" if result.objective is None else f"objective {result.objective:.10g}"
    return [
        f"{banner}: {result.status}; {result.message}",
        f"{objective}, bound {result.bound:.10g}, {counted(result.nodes, 'node')}",
    ]


def sol_text(
    lines: list[str], header: Header, result: Result, duals: list[float], objective: int
) -> str:
    """`objective` counts from 0, and is -1 for none."""
    values = list(result.values.values())
    parts: list[object] = [*map(printable, lines), ""]  # an empty line ends the message
    if header.options:
        tolerance = [] if header.bound_tolerance is None else [header.bound_tolerance]
        parts += ["Options", len(header.options) + 2 * len(tolerance), *header.options]
        parts += [header.constraints, len(duals), header.variables, len(values), *tolerance]
    else:  # with no counts, both lists must be whole
        duals, values = duals or [0.0] * header.constraints, values or [0.0] * header.variables
    parts += [*map(float, duals), *map(float, values)]
    parts.append(f"objno {max(objective, 0)} {CODES[result.status][result.objective is None]}")
    if objective >= 0 and math.isfinite(result.bound):
        name = "bestbound"
        parts += [f"suffix {REAL_SUFFIX_OF_OBJECTIVE} 1 {len(name) + 1} 0 0", name]
        parts.append(f"{objective} {float(result.bound)}")
    return "".join(f"{part}\n" for part in parts)
