"""`glmp plot`."""

import os
from importlib.util import find_spec
from typing import Annotated

import typer

from glmp_cli import flags, interrupts
from glmp_cli.exits import ExitCode


def plot(
    context: typer.Context,
    file: flags.ModelFile,
    output: Annotated[
        str, flags.option("PICTURE", "The .png or .svg file to write.", "--output", "-o")
    ],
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
    quiet: flags.Quiet = False,
) -> ExitCode:
    """Solve a model and draw the search.

    Draws the bound and the best value over time. For two variables it adds the objective's surface
    and contours, the feasible region, the optimum and the regions that the search visited.
    Needs the extra 'plot'. The exit code is that of `glmp solve`.

    \b
    Example:
      glmp plot model.glmp -o search.png
    """
    from glmp_cli.reading import read_model
    from glmp_cli.solving import search_options, shown_progress
    from glmp_cli.summary import print_result, warn_of_solve
    from glmp_core import FileError, GlmpError
    from glmp_core.formats.destinations import check_distinct, check_writable
    from glmp_core.formats.files import write_atomically
    from glmp_core.runtime.trace import traced

    format = os.path.splitext(output)[1][1:].lower()
    if format not in ("png", "svg"):
        raise FileError("a picture's name must end in .png or .svg", output or None)
    if find_spec("matplotlib") is None:
        raise GlmpError(
            'glmp plot needs matplotlib; in a clone of glmp, run: pip install ".[plot]"'
        )
    # The picture uses no screen, and matplotlib fails to import if this names a missing one.
    os.environ.pop("MPLBACKEND", None)
    from glmp_cli.drawing.picture import most_regions, picture

    options = search_options(context.params)
    check_writable(output)
    check_distinct({"the model": file, "--output": output})
    model = read_model(file)
    with shown_progress(file, model, options, quiet) as on_progress:
        trace = traced(model, most_boxes=most_regions(model), on_progress=on_progress, **options)
    try:
        warn_of_solve(trace.result)
        print_result(trace.result)
    finally:
        data = picture(trace, os.path.basename(file), format)
        with interrupts.shielded():
            write_atomically(output, data)
    return ExitCode.of_status(trace.result.status)
