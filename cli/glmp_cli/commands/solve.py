"""`glmp solve`."""

from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated

import typer

from glmp_cli import flags, interrupts
from glmp_cli.exits import ExitCode
from glmp_cli.flags import option
from glmp_cli.terminal import err, out, warn

if TYPE_CHECKING:
    from glmp_core import Result


def solve(
    context: typer.Context,
    file: flags.ModelFile,
    backend: flags.Backend = None,
    relaxation: flags.Relaxation = None,
    branching: flags.Branching = None,
    node_selection: flags.NodeSelection = None,
    preset: flags.Preset = None,
    gap_rel: flags.GapRel = None,
    gap_abs: flags.GapAbs = None,
    feasibility_tol: flags.FeasibilityTol = None,
    time_limit: flags.TimeLimit = None,
    node_limit: flags.NodeLimit = None,
    start: Annotated[
        str | None, option("SOLUTION", "Start from this point, repaired or completed if need be.")
    ] = None,
    workers: Annotated[int | None, option("N", "Search in this many processes.")] = None,
    scheduler: Annotated[
        str | None, option("ADDRESS", "Search on the workers of this Dask scheduler.")
    ] = None,
    checkpoint: Annotated[
        str | None, option("FILE", "Save the search here, and resume from here if it exists.")
    ] = None,
    solutions: Annotated[
        int | None, option("K", "Find the K best assignments of the integers, or K global optima.")
    ] = None,
    duals: Annotated[
        bool, typer.Option("--duals", help="Also give each constraint's slack and dual.")
    ] = False,
    certificate: Annotated[
        str | None, option("FILE", "Write a proof that 'glmp verify' checks.")
    ] = None,
    output: Annotated[
        str | None,
        option("SOLUTION", "Write the solution to a .sol or .json file.", "--output", "-o"),
    ] = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> ExitCode:
    """Find a global optimum and prove it.

    The result goes to standard output, and progress to standard error. Ctrl-C stops the search
    and keeps the best point. `glmp plugins` lists the choices for each NAME.

    \b
    Example:
      glmp solve model.glmp --time-limit 60 --output best.sol
    """
    import glmp_core
    from glmp_cli.reading import read_model
    from glmp_cli.solving import search_options, shown_progress

    options = search_options(context.params)
    _check_destinations(file, start, checkpoint, certificate, output)
    model = read_model(file)
    if start is not None:
        from glmp_cli.points import read_point

        options["start"] = read_point(model, start)
    passed_on = "workers", "checkpoint", "solutions", "certificate"
    options |= {name: given for name in passed_on if (given := context.params[name]) is not None}
    with ExitStack() as stack:
        if scheduler is not None:
            options["executor"] = stack.enter_context(glmp_core.cluster(scheduler))
        with shown_progress(file, model, options, quiet) as on_progress:
            result = glmp_core.solve(model, on_progress=on_progress, **options)
        _deliver(result, output, as_json, duals)
    return ExitCode.of_status(result.status)


def _check_destinations(
    file: str,
    start: str | None,
    checkpoint: str | None,
    certificate: str | None,
    output: str | None,
) -> None:
    from glmp_core import FileError
    from glmp_core.formats.destinations import check_distinct, check_writable
    from glmp_core.formats.files import extension

    if output is not None and extension(output) not in ("sol", "json"):
        raise FileError("the name after --output must end in .sol or .json", output or None)
    for path in (output, checkpoint, certificate):
        if path is not None:
            check_writable(path)
    written = {"--checkpoint": checkpoint, "--certificate": certificate}
    check_distinct({"the model": file, **written, "--output": output})
    check_distinct({"--start": start, **written})


def _deliver(result: "Result", output: str | None, as_json: bool, duals: bool) -> None:
    """Save first, since printing can block. What cannot be saved is printed in full."""
    from glmp_cli.duals import print_rows, row_values
    from glmp_cli.summary import print_result, warn_of_solve
    from glmp_core.formats.files import extension, write_text
    from glmp_core.formats.solutions import json_text

    is_unsaved = output is not None
    try:
        if output is not None:
            with interrupts.shielded():
                _save(result, output)
            is_unsaved = False
    finally:
        warn_of_solve(result)
        rows, doubts = row_values(result) if duals else ([], [])
        warn(doubts)
        data = result.to_dict() | {"warnings": [*result.warnings, *doubts]}
        data |= {"constraints": [row._asdict() for row in rows]} if duals else {}
        if as_json:
            out.json(data)
        else:
            print_result(result, every_value=is_unsaved)
            print_rows(rows)
    if duals and output is not None and extension(output) == "json":
        with interrupts.shielded():  # the point did not wait for the duals, which may take long
            write_text(output, json_text(data))


def _save(result: "Result", output: str) -> None:
    from glmp_core import write_solution
    from glmp_core.formats.files import extension

    if result.objective is None and extension(output) == "sol":
        err.line(f"{output} was not written: there is no point")
    else:
        write_solution(result, output)
