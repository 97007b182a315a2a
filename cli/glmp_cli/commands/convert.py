"""`glmp convert`."""

from typing import Annotated

from glmp_cli.exits import ExitCode
from glmp_cli.flags import MODEL_HELP, argument


def convert(
    source: Annotated[str, argument("IN", MODEL_HELP)],
    target: Annotated[str, argument("OUT", "The file to write. Its extension sets the format.")],
) -> ExitCode:
    """Write a model in another format.

    LP and MPS files get a variable for each factor, so that other solvers can read them. Reading
    such a file back gives the model as it was.

    \b
    Example:
      glmp convert model.glmp model.mps.gz
    """
    from glmp_cli.reading import read_model
    from glmp_core import write
    from glmp_core.formats.destinations import check_distinct

    check_distinct({"IN": source, "OUT": target})  # the comments and the layout would be lost
    write(read_model(source), target)
    return ExitCode.OK
