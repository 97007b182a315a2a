"""`glmp verify`."""

from typing import TYPE_CHECKING, Annotated

from glmp_cli import flags
from glmp_cli.exits import ExitCode
from glmp_cli.terminal import out

if TYPE_CHECKING:
    from glmp_core.certificates import CertificateError, Verification


def verify(
    model_file: Annotated[str, flags.argument("MODEL", flags.MODEL_HELP)],
    certificate: Annotated[
        str, flags.argument("CERTIFICATE", "A file from 'glmp solve --certificate'.")
    ],
    as_json: flags.Json = False,
) -> ExitCode:
    """Check a certificate against a model, in exact arithmetic.

    Prints what has been proved, or else the step that fails, and then exits with 1.

    \b
    Example:
      glmp verify model.glmp model.proof
    """
    from glmp_cli.reading import read_model
    from glmp_core import certificates

    model = read_model(model_file)
    try:
        proved = certificates.verify(model, certificate)
    except certificates.CertificateError as failure:
        if as_json:
            out.json({"verified": False, "step": failure.line, "reason": failure.cause})
        else:
            _print_failure(failure)
        return ExitCode.FAILED
    if as_json:
        out.json({"verified": True, **proved.to_dict()})
    else:
        _print_proof(proved, model.maximizing)
    return ExitCode.OK


def _print_failure(failure: "CertificateError") -> None:
    from glmp_cli.summary import print_field

    print_field("rejected", (f"step {failure.line}", "bold red"), f": {failure.cause}")


def _print_proof(proved: "Verification", is_maximizing: bool) -> None:
    from decimal import ROUND_CEILING, ROUND_FLOOR, Context

    from glmp_cli.summary import print_field
    from glmp_core.modeling.printing import counted
    from glmp_core.reporting.numerals import number

    numbers = proved.to_dict()
    print_field("verified", (proved.status, "bold green"))
    if proved.bound is None:
        print_field("proved", "no point meets the constraints")
    else:  # rounded so that the printed sentence is true as well
        digits = Context(prec=12, rounding=ROUND_CEILING if is_maximizing else ROUND_FLOOR)
        bound = digits.divide(*proved.bound.as_integer_ratio())
        where = "below" if is_maximizing else "above"
        print_field("proved", f"every feasible point has an objective {where} {bound:g}")
    if proved.objective is not None:
        print_field("objective", (number(numbers["objective"], 12), "bold"))
        print_field("gap", number(numbers["gap"], 2))
        print_field("violation", number(numbers["violation"], 2))
    leaves = "1 leaf" if proved.leaves == 1 else f"{proved.leaves:,} leaves"
    print_field("effort", f"{counted(proved.steps, 'step')}, {leaves}")
