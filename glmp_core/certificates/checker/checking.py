"""Read a certificate one line at a time: a claim, and then the steps that prove it."""

import gzip
import json
import zlib
from collections.abc import Iterator
from fractions import Fraction
from io import BufferedReader
from typing import Any

from flint import ctx, fmpq

from glmp_core.certificates.checker.curves import PRECISION
from glmp_core.certificates.checker.point import measured
from glmp_core.certificates.checker.proof import Proof
from glmp_core.certificates.checker.syntax import (
    FORMAT,
    VERSION,
    Invalid,
    bound_value,
    index,
    listed,
    require,
)
from glmp_core.certificates.verification import CertificateError, Verification
from glmp_core.errors import FileError
from glmp_core.modeling.model import Model

MAX_LINE_BYTES = 2**24
MAX_EXPANSION = 200  # bytes of text for each byte of the file, beyond the first MiB of steps


def check(model: Model, path: str) -> Verification:
    try:
        with open(path, "rb") as file, ctx.workprec(PRECISION):
            return _checked(model, file, path)
    except OSError as error:
        raise FileError(f"cannot read the file: {error.strerror}".lower(), path) from None


def _checked(model: Model, file: BufferedReader, path: str) -> Verification:
    line = 1
    try:
        entries = _entries(file)
        claim = next(entries, None)
        bound, objective, violation = claimed(model, claim)
        assert claim is not None
        proof = Proof(model, index(claim.get("rows"), len(model.constraints) + 1, "row"), bound)
        line += 1
        for step in entries:
            proof.apply(step)
            line += 1
        require(proof.is_complete, "the proof ends with a branch still open")
    except Invalid as failure:
        raise CertificateError(str(failure), path, line) from None
    return Verification(
        status=claim["status"],
        bound=_fraction(bound),
        objective=_fraction(objective),
        violation=_fraction(violation),
        steps=line - 1,
        leaves=proof.leaves,
    )


def claimed(model: Model, claim: Any) -> tuple[fmpq | None, fmpq | None, fmpq | None]:
    """The bound to prove, and the point's objective and violation, which must suit the claim."""
    require(type(claim) is dict and claim.get("format") == FORMAT, "this is not a certificate")
    version, status = claim.get("version"), claim.get("status")
    require(
        type(version) is int and version == VERSION,
        f"only version {VERSION} can be read, not {version!r:.20}",
    )
    require(status in ("optimal", "infeasible", "bound"), f"{status!r:.20} is not a status")
    if status == "infeasible":
        return None, None, None
    bound = bound_value(claim.get("bound"))
    if status == "bound" and claim.get("point") is None:
        return bound, None, None
    objective, violation = measured(model, [bound_value(x) for x in listed(claim.get("point"))])
    if status == "optimal":
        tolerance, gap = bound_value(claim.get("tolerance")), bound_value(claim.get("gap"))
        require(
            violation <= tolerance <= fmpq(1, 8), "the point is not feasible within the tolerance"
        )
        require(abs(objective - bound) <= gap, "the point is not within the gap of the bound")
    return bound, objective, violation


def _entries(file: BufferedReader) -> Iterator[Any]:
    require(file.peek(2).startswith(b"\x1f\x8b"), "this is not a certificate, as it is not gzipped")
    size = None
    try:
        with gzip.GzipFile(fileobj=file) as text:
            while line := text.readline(MAX_LINE_BYTES + 1):
                size = 0 if size is None else size + len(line)
                require(len(line) <= MAX_LINE_BYTES, "the line is over the limit of 16 MiB")
                is_bomb = file.seekable() and size > 2**20 + MAX_EXPANSION * file.tell()
                require(not is_bomb, f"the text is over {MAX_EXPANSION} times the file's size")
                yield json.loads(line.decode(), parse_float=_inexact, parse_constant=_inexact)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise Invalid("the gzip data is damaged or cut short") from None
    except (ValueError, RecursionError):
        raise Invalid("the line is not JSON that can be read") from None


def _inexact(text: str) -> None:
    raise Invalid(f'expected a whole number or "p/q", not {text:.40}')


def _fraction(value: fmpq | None) -> Fraction | None:
    return None if value is None else Fraction(int(value.p), int(value.q))
