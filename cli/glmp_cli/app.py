"""The commands, gathered into one program."""

from typing import Annotated

import typer

from glmp_cli.commands.check import check
from glmp_cli.commands.conformance import conformance
from glmp_cli.commands.convert import convert
from glmp_cli.commands.explain import explain
from glmp_cli.commands.generate import generate
from glmp_cli.commands.plot import plot
from glmp_cli.commands.plugins import plugins
from glmp_cli.commands.reproduce import reproduce
from glmp_cli.commands.solve import solve
from glmp_cli.commands.verify import verify
from glmp_cli.exits import ExitCode, exiting
from glmp_cli.terminal import out

# Plain help keeps the examples as they can be pasted, at any width, and reads no markup.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
)
for command in (
    solve,
    explain,
    plot,
    check,
    verify,
    convert,
    generate,
    plugins,
    conformance,
    reproduce,
):
    app.command()(exiting(command))  # type: ignore[arg-type]


@exiting
def _print_version() -> ExitCode:
    from importlib.metadata import version

    out.line(f"glmp {version('glmp')}")
    return ExitCode.OK


def _on_version(is_asked: bool) -> None:
    if is_asked:
        _print_version()


@app.callback()
def glmp(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_on_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find and prove global optima of models with products, ratios and powers.

    \b
    Example:
      glmp generate sum -o model.glmp
      glmp solve model.glmp

    \b
    Exit codes:
      0    optimal, or passed
      1    a failed check, or an internal fault
      2    bad input or usage
      3    infeasible or unbounded
      4    stopped without a proof
      130  Ctrl-C or SIGTERM
    """
