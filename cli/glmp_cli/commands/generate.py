"""`glmp generate`."""

from typing import Annotated

from glmp_cli.exits import ExitCode
from glmp_cli.flags import argument, option
from glmp_cli.terminal import out

# At some 30 bytes each, more would make a file that is too large to read back.
MOST_COEFFICIENTS = 8_000_000
MOST_FACTORS_PER_PRODUCT = 6  # two each in the objective and in two constraints


def generate(
    family: Annotated[str, argument("FAMILY", "sum, positive, constrained or example12.")],
    products: Annotated[int, option("P", "Products in each function.", "--products", "-p")] = 3,
    rows: Annotated[int, option("M", "Linear constraints.", "--rows", "-m")] = 10,
    variables: Annotated[int, option("N", "Variables.", "--variables", "-n")] = 20,
    seed: Annotated[int, option("S", "The same seed gives the same model.")] = 0,
    output: Annotated[
        str | None,
        option("FILE", "A .glmp, .lp or .mps file. Default: print .glmp text.", "--output", "-o"),
    ] = None,
) -> ExitCode:
    """Make a random model.

    \b
    Families:
      sum          a sum of products of factors of any sign
      positive     a sum of products of nonnegative factors
      constrained  as sum, with products in two constraints
      example12    Example 12 of Zhao and Liu; may be infeasible

    \b
    Example:
      glmp generate sum -p 3 -m 20 -n 50 --seed 1 -o model.glmp
    """
    from glmp_conformance import families
    from glmp_core import OptionError, write
    from glmp_core.formats.glmp.writer import write_model

    if (MOST_FACTORS_PER_PRODUCT * products + rows) * max(variables, 0) > MOST_COEFFICIENTS:
        raise OptionError(f"these sizes are over the limit of {MOST_COEFFICIENTS:,} coefficients")
    model = families.generate(family, products, rows, variables, seed).to_model()
    if output is None:
        out.write(write_model(model))
    else:
        write(model, output)
    return ExitCode.OK
