"""`glmp generate`."""

from typing import TYPE_CHECKING, Annotated

from glmp_cli.exits import ExitCode
from glmp_cli.flags import argument, option
from glmp_cli.terminal import out

if TYPE_CHECKING:
    from glmp_core import Model

# At some 30 bytes each, more would make a file that is too large to read back.
MOST_COEFFICIENTS = 8_000_000
MOST_FACTORS_PER_PRODUCT = 6  # two each in the objective and in two constraints


def generate(
    family: Annotated[str, argument("FAMILY", "One of those listed below.")],
    products: Annotated[int, option("P", "Products, factors or ratios.", "--products", "-p")] = 3,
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
    Sums of P products:
      sum          a sum of products of factors of any sign
      positive     a sum of products of nonnegative factors
      constrained  as sum, with products in two constraints
      example12    Example 12 of Zhao and Liu; may be infeasible

    \b
    One product of P factors:
      lmp1, lmp2, lmp3, boxed        minimised under M rows
      exponents                      as boxed, with real powers
      bargaining, binary-bargaining  maximised under M rows
      nash, divisible-nash           P agents share N goods
      reliability                    a system of P stages
      knapsack, grouped-knapsack     N items with P costs
      assignment                     N jobs with P costs

    \b
    Sums of P ratios:
      ratios      minimised under M rows
      assortment  a shelf for M of N goods

    \b
    Dense quadratics:
      deleveraging  N assets, at most P negative eigenvalues
      bilinear      two blocks of N variables and M rows
      pricing       the prices of N goods

    \b
    Example:
      glmp generate sum -p 3 -m 20 -n 50 --seed 1 -o model.glmp
    """
    from glmp_core import write
    from glmp_core.formats.glmp.writer import write_model

    model = _drawn(family, {"p": products, "m": rows, "n": variables}, seed)
    if output is None:
        out.write(write_model(model))
    else:
        write(model, output)
    return ExitCode.OK


def _drawn(family: str, sizes: dict[str, int], seed: int) -> "Model":
    from glmp_conformance import applications, families
    from glmp_core import OptionError
    from glmp_core.plugins import unknown_name

    def check_size(coefficients: int) -> None:
        if coefficients > MOST_COEFFICIENTS and min(sizes.values()) > 0:
            limit = f"{MOST_COEFFICIENTS:,} coefficients"
            raise OptionError(f"these sizes are over the limit of {limit}")

    if family in families.FAMILIES:
        p, m, n = sizes.values()
        check_size((MOST_FACTORS_PER_PRODUCT * p + m) * n)
        return families.generate(family, p, m, n, seed).to_model()
    if (known := applications.APPLICATIONS.get(family)) is None:
        names = [*families.FAMILIES, *applications.APPLICATIONS]
        raise OptionError(unknown_name("family", family, names))
    sizes = {letter: sizes[letter] for letter in known.sizes}
    check_size(known.coefficients(*sizes.values()))
    return applications.generate(family, *sizes.values(), seed=seed).to_model()
