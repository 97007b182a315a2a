"""One call: read STUB.nl, solve it, and write STUB.sol."""

import os

import glmp_core
from glmp_cli import interrupts
from glmp_cli.ampl.keywords import read_options
from glmp_cli.ampl.reply import message, sol_text
from glmp_cli.solving import search_options, shown_progress
from glmp_cli.terminal import out, warn
from glmp_core import GlmpError, OptionError, Result, Status
from glmp_core.formats.destinations import check_writable
from glmp_core.formats.files import read_bytes, write_text
from glmp_core.formats.nl.reader import Problem, read_problem


def solve_stub(arguments: list[str], banner: str) -> None:
    if not arguments:
        raise OptionError("the call is `glmp STUB -AMPL [name=value ...]`, for the file STUB.nl")
    stub, given = _stub_of(arguments[0]), read_options(arguments[1:])
    options = search_options(given)
    options |= {name: given[name] for name in ("workers", "checkpoint") if name in given}
    file, is_quiet = f"{stub}.nl", not given.get("outlev", True)
    problem = read_problem(read_bytes(file), file, given.get("objno"))
    check_writable(f"{stub}.sol")
    model, header = problem.model, problem.header
    with shown_progress(file, model, options, is_quiet) as on_progress:
        result = glmp_core.solve(model, start=problem.start, on_progress=on_progress, **options)
    duals, notes = _duals(problem, result) if given.get("duals", True) else ([], [])
    summary = [*message(result, banner), *notes]
    lines = summary + [f"Warning: {warning}" for warning in result.warnings]
    objective = given.get("objno", min(header.objectives, 1)) - 1
    with interrupts.shielded():
        write_text(f"{stub}.sol", sol_text(lines, header, result, duals, objective))
    if not is_quiet:
        warn(result.warnings)
        for line in summary:
            out.line(line)


def _stub_of(argument: str) -> str:
    """AMPL leaves the extension out, and Pyomo and JuMP give it."""
    return argument if os.path.exists(f"{argument}.nl") else argument.removesuffix(".nl")


def _duals(problem: Problem, result: Result) -> tuple[list[float], list[str]]:
    """One for each of the file's constraints; or none, and then why."""
    if result.status is not Status.OPTIMAL:
        return [], []
    if problem.has_complements:
        return [], ["no duals, as the model has complementarity constraints"]
    rows = problem.model.constraints[: problem.header.constraints]
    try:
        return [result.dual(row) for row in rows], []
    except GlmpError as error:
        return [], [f"no duals: {error}"]
    except KeyboardInterrupt:  # the point is still worth a reply
        return [], []
