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
from glmp_core.certificates.checker.syntax import Invalid, bound_value, listed, require
from glmp_core.certificates.verification import CertificateError, Verification
from glmp_core.errors import FileError
from glmp_core.modeling.model import Model

FORMAT, VERSION = "glmp certificate", 1
MAX_LINE_BYTES = 2**24
MAX_EXPANSION = 200  # bytes of text for each byte of the file, beyond the room for one line


def check(model: Model, path: str) -> Verification:
    try:
        with open(path, "rb") as file, ctx.workprec(PRECISION):
            return _checked(model, file, path)
    except OSError as error:
        raise FileError(f"cannot read the file: {error.strerror}".lower(), path) from None


def _checked(model: Model, file: BufferedReader, path: str) -> Verification:
    line = 1
    try:
        if file.seekable():  # A first pass refuses a damaged file before any slow step.
            for _ in _lines(file):
                line += 1
            file.seek(0)
        line, entries = 1, map(_parsed, _lines(file))
        claim: Any = next(entries, None)
        bound, objective, violation = claimed(model, claim)
        rows = claim.get("rows")
        is_there = type(rows) is int and 0 <= rows <= len(model.constraints)
        require(is_there, f"the proof uses {rows!r:.20} rows, and the model has fewer")
        proof = Proof(model, rows, bound)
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
    is_known = type(version) is int and version == VERSION
    require(is_known, f"only version {VERSION} can be read, not {version!r:.20}")
    require(status in ("optimal", "infeasible", "bound"), f"{status!r:.20} is not a status")
    if status == "infeasible":
        return None, None, None
    bound = bound_value(claim.get("bound"))
    if status == "bound" and claim.get("point") is None:
        return bound, None, None
    objective, violation = measured(model, [bound_value(x) for x in listed(claim.get("point"))])
    if status == "optimal":
        tolerance, gap = bound_value(claim.get("tolerance")), bound_value(claim.get("gap"))
        require(tolerance <= fmpq(1, 8), "the tolerance is over the limit of 1/8")
        require(violation <= tolerance, "the point is not feasible within the tolerance")
        require(abs(objective - bound) <= gap, "the point is not within the gap of the bound")
    return bound, objective, violation


def _lines(file: BufferedReader) -> Iterator[bytes]:
    require(file.peek(2).startswith(b"\x1f\x8b"), "this is not a certificate, as it is not gzipped")
    size = 0
    try:
        with gzip.GzipFile(fileobj=file) as text:
            while line := text.readline(MAX_LINE_BYTES + 1):
                size += len(line)
                require(len(line) <= MAX_LINE_BYTES, "the line is over the limit of 16 MiB")
                if size > MAX_LINE_BYTES and file.seekable():
                    is_modest = size <= MAX_LINE_BYTES + MAX_EXPANSION * file.tell()
                    require(is_modest, f"the text is over {MAX_EXPANSION} times the file's size")
                yield line
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise Invalid("the gzip data is damaged or cut short") from None


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line.decode(), parse_float=_inexact, parse_constant=_inexact)
    except (ValueError, RecursionError):
        raise Invalid("the line is not JSON that can be read") from None


def _inexact(text: str) -> None:
    raise Invalid(f'expected a whole number or "p/q", not {text:.40}')


def _fraction(value: fmpq | None) -> Fraction | None:
    return None if value is None else Fraction(int(value.p), int(value.q))
