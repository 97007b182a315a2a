"""The arguments and flags that several commands share. `solve` itself checks their values."""

from typing import Annotated, Any

import typer


def option(metavar: str, help: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, **settings)


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help, show_default=False)


MODEL_HELP = "A .glmp, .lp, .mps or .nl file, gzipped or not."

# Paths stay strings, so that a message shows one as it was typed.
ModelFile = Annotated[str, argument("FILE", MODEL_HELP)]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of text.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")]

Backend = Annotated[str | None, option("NAME", "The LP solver. Default: auto.")]
Relaxation = Annotated[str | None, option("NAME", "How products are bounded. Default: auto.")]
Branching = Annotated[str | None, option("NAME", "Where a node is split. Default: auto.")]
NodeSelection = Annotated[str | None, option("NAME", "Which node is next. Default: auto.")]
Preset = Annotated[
    str | None, option("NAME", "'paper' for the method of Zhao and Liu. Other flags override it.")
]
GapRel = Annotated[float | None, option("G", "The relative gap to prove. Default: 1e-6.")]
GapAbs = Annotated[float | None, option("G", "The absolute gap to prove. Default: 1e-6.")]
FeasibilityTol = Annotated[
    float | None, option("T", "By how much a point may miss a constraint. Default: 1e-6.")
]
TimeLimit = Annotated[float | None, option("SECONDS", "Stop after this time.")]
NodeLimit = Annotated[int | None, option("N", "Stop after this many nodes.")]
