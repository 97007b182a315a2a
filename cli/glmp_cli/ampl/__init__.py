"""AMPL's solver protocol, by which AMPL, Pyomo and JuMP call `glmp STUB -AMPL`.

It is described in David Gay's "Hooking Your Solver to AMPL".
"""

from glmp_cli.exits import ExitCode, exiting
from glmp_cli.terminal import out


def run(arguments: list[str]) -> int:
    """Serve one call. Any status that reaches the .sol file is a success."""
    exiting(_serve)(arguments)
    return ExitCode.OK


def _serve(arguments: list[str]) -> ExitCode:
    from importlib.metadata import version

    banner = f"glmp {version('glmp')}"
    if arguments == ["-v"]:  # Pyomo waits only a few seconds, so this imports no solver
        out.line(banner)
    elif arguments == ["-="]:
        from glmp_cli.ampl.keywords import KEYWORDS

        for name, keyword in sorted(KEYWORDS.items()):
            out.line(f"{name:<17}{keyword.meaning}")
    else:
        from glmp_cli.ampl.solving import solve_stub

        solve_stub([word for word in arguments if word != "-AMPL"], banner)
    return ExitCode.OK
