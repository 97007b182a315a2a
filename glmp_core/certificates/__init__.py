"""Proofs of a result that can be checked in exact arithmetic, with no trust in the solver.

The checker and the prover load only when called, so a solve without a certificate pays nothing.
"""

from typing import TYPE_CHECKING

from glmp_core.certificates.verification import CertificateError, Verification
from glmp_core.errors import ModelError
from glmp_core.formats.files import FilePath, path_text
from glmp_core.modeling.model import Model

if TYPE_CHECKING:
    from glmp_core.certificates.prover.claims import ProofOptions
    from glmp_core.result import Result

__all__ = ["CertificateError", "Verification", "verify", "write_certificate"]


def verify(model: Model, path: FilePath) -> Verification:
    """Check a certificate against a model, and return what it proves.

    Raises `CertificateError`, which names the step, if the file is damaged or a step fails.
    """
    from glmp_core.certificates.checker.checking import check

    if not isinstance(model, Model):
        raise ModelError(f"`verify` takes a Model, not {type(model).__name__}; `read` loads a file")
    return check(model, path_text(path))


def write_certificate(result: "Result", path: FilePath, options: "ProofOptions") -> list[str]:
    """Prove a result and write the proof. Returns warnings; with no proof, no file is written."""
    from glmp_core.certificates.prover.writing import write

    return write(result, path_text(path), options)
