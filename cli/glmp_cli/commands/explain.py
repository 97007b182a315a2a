"""`glmp explain`."""

import time
from typing import TYPE_CHECKING, Annotated

from glmp_cli import flags
from glmp_cli.activity import live_line
from glmp_cli.exits import ExitCode
from glmp_cli.terminal import out

if TYPE_CHECKING:
    from glmp_core import Explanation


def explain(
    model_file: Annotated[str, flags.argument("MODEL", flags.MODEL_HELP)],
    time_limit: flags.TimeLimit = None,
    backend: flags.Backend = None,
    feasibility_tol: flags.FeasibilityTol = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> ExitCode:
    """Show why a model is infeasible.

    Prints constraints and bounds that cannot hold together, though all but any one of them can.
    Exits with 3 if there is such a set, and with 0 if the model is feasible.

    \b
    Example:
      glmp explain model.glmp --time-limit 60
    """
    import glmp_core
    from glmp_cli.reading import read_model
    from glmp_cli.solving import search_options
    from glmp_core.reporting.numerals import duration

    given = {"time_limit": time_limit, "backend": backend, "feasibility_tol": feasibility_tol}
    options = search_options(given)
    model, start = read_model(model_file), time.monotonic()
    with live_line(lambda: f"looking for a conflict, {duration(time.monotonic() - start)}", quiet):
        found = glmp_core.explain(model, **options)
    if as_json:
        out.json({**found.to_dict(), "warnings": list(model.warnings)})
    else:
        _print_explanation(found)
    if found.is_interrupted:
        return ExitCode.INTERRUPTED
    return ExitCode.OK if found.status == "feasible" else ExitCode.of_status(found.status)


def _print_explanation(found: "Explanation") -> None:
    from glmp_cli.summary import print_field

    styles = {"feasible": "bold green", "infeasible": "bold red"}
    print_field("status", (str(found.status), styles.get(found.status, "bold yellow")))
    print_field("message", found.message)
    if found.lines:
        out.line()
    for line in found.lines:
        out.line(line)
