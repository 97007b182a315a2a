"""`glmp check`."""

import math
from typing import TYPE_CHECKING, Annotated

from glmp_cli import flags
from glmp_cli.exits import ExitCode
from glmp_cli.terminal import out

if TYPE_CHECKING:
    from glmp_core.modeling.feasibility import Violation

MOST_VIOLATIONS = 10


def check(
    model_file: Annotated[str, flags.argument("MODEL", flags.MODEL_HELP)],
    solution: Annotated[
        str, flags.argument("SOLUTION", "A solution file of glmp, Gurobi, SCIP or HiGHS.")
    ],
    feasibility_tol: flags.FeasibilityTol = None,
    as_json: flags.Json = False,
) -> ExitCode:
    """Check any solver's solution against a model.

    Gives the objective's value and the worst violations, and exits with 1 if there are any.
    A variable that the file leaves out counts as zero. Optimality is not checked.

    \b
    Example:
      glmp check model.glmp best.sol
    """
    from glmp_cli.points import read_point
    from glmp_cli.reading import read_model
    from glmp_core.modeling.feasibility import violations
    from glmp_core.presolve.objective import objective_at
    from glmp_core.runtime.options import Options

    tolerances = Options.resolve(feasibility_tol=feasibility_tol).tolerances
    tolerance = tolerances.feasibility_tol
    model = read_model(model_file)
    values = read_point(model, solution)
    point = [values.get(name, 0.0) for name in model.names]
    missing = [name for name in model.names if name not in values]
    objective, found = objective_at(model, point, tolerances), violations(model, point, tolerance)
    if as_json:
        listed = [{"kind": v.kind, "name": v.name, "amount": _finite(v.amount)} for v in found]
        out.json(
            {
                "feasible": not found,
                "objective": _finite(objective),
                "feasibility_tol": tolerance,
                "violations": listed,
                "missing": missing,
                "warnings": list(model.warnings),
            }
        )
    else:
        _print_verdict(objective, tolerance, found, missing)
    return ExitCode.of_check(not found)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _print_verdict(
    objective: float, tolerance: float, found: list["Violation"], missing: list[str]
) -> None:
    from glmp_cli.summary import print_field
    from glmp_cli.tables import print_table
    from glmp_core.modeling.printing import counted, shortened
    from glmp_core.reporting.numerals import number

    if found:
        count = counted(len(found), "violation")
        print_field("point", ("infeasible", "bold red"), f": {count} above {tolerance:g}")
    else:
        print_field("point", ("feasible", "bold green"), f" within {tolerance:g}")
    print_field("objective", "undefined" if math.isnan(objective) else number(objective))
    if missing:
        print_field("missing", f"taken as zero: {', '.join(shortened(missing, str))}")
    if found:
        out.line()
        rows = [(v.kind, v.name, number(_finite(v.amount), 4)) for v in found[:MOST_VIOLATIONS]]
        print_table(["violated", "name", "by"], rows, "<<>")
    if len(found) > MOST_VIOLATIONS:
        out.line((f"... {len(found) - MOST_VIOLATIONS:,} more; --json gives all", "dim"))
