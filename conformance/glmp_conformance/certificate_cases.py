"""The paper's examples, proved from a backend's duals and checked in exact arithmetic."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import glmp_core
from glmp_conformance.case import Case, ConformanceError, require
from glmp_conformance.examples import PaperExample, paper_examples
from glmp_conformance.paper_cases import LIMITS, ROUNDING
from glmp_conformance.report import Level
from glmp_core.lp import Backend

ACCURACY = 1e-5  # of the proved bound, relative to an optimum above 1


def certificate_cases() -> list[Case]:
    return [
        Case(
            f"{example.name}, certificate",
            Level.CERTIFICATE,
            partial(_prove_and_verify, example),
            example=example,
        )
        for example in paper_examples()
    ]


def _prove_and_verify(example: PaperExample, backend: Backend) -> float:
    with TemporaryDirectory() as folder:
        path = Path(folder, "example.proof")
        result = glmp_core.solve(example.model(), backend=backend, certificate=path, **LIMITS)
        require(result.status == "optimal", f"the status is {result.status}: {result.message}")
        require(path.exists(), "; ".join(result.warnings) or "no certificate was written")
        try:
            proved = glmp_core.verify(example.model(), path)
        except glmp_core.CertificateError as failure:
            raise ConformanceError(f"step {failure.line} fails: {failure.cause}") from None
    require(proved.status == "optimal", f"the certificate proves only the status {proved.status}")
    assert proved.bound is not None and proved.objective is not None
    bound, optimum = float(proved.bound), example.optimum
    require(
        -ROUNDING <= optimum - bound <= ACCURACY * max(1.0, abs(optimum)),
        f"the proved bound is {bound:.10g}, and the optimum {optimum:.10g}",
    )
    return float(proved.objective)
