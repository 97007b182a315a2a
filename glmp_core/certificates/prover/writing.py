"""Decides what to claim for a result, runs the search, and writes the file if it succeeds."""

import gzip
import json
import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import Any, Protocol

import numpy as np
from flint import ctx, fmpq

from glmp_core.certificates.checker.checking import FORMAT, MAX_LINE_BYTES, VERSION, claimed
from glmp_core.certificates.checker.curves import PRECISION
from glmp_core.certificates.checker.point import measured
from glmp_core.certificates.checker.proof import Proof
from glmp_core.certificates.checker.syntax import LOWER, UPPER, Invalid, exact
from glmp_core.certificates.prover.recorder import NoProof, Recorder, outwards, spelt
from glmp_core.certificates.prover.search import refute
from glmp_core.clock import Clock, OutOfTime
from glmp_core.errors import FileError
from glmp_core.formats.files import write_atomically
from glmp_core.lp import Backend
from glmp_core.lp.solver import LPContext
from glmp_core.result import Result, Status

LEAST_SECONDS = 1.0
# With no time limit, the search gets this long, or this many times as long as the solve.
PATIENCE_SECONDS, PATIENCE_RATIO = 120.0, 200.0

Claim = dict[str, Any]


class ProofOptions(Protocol):
    """What the prover needs of a solve's options."""

    @property
    def backend(self) -> Backend: ...
    @property
    def gap_rel(self) -> float: ...
    @property
    def gap_abs(self) -> float: ...
    @property
    def feasibility_tol(self) -> float: ...
    @property
    def time_limit(self) -> float: ...


def write(result: Result, path: str, options: ProofOptions) -> list[str]:
    seconds = _seconds(result, options.time_limit)
    try:
        with ctx.workprec(PRECISION), np.errstate(all="ignore"):
            claim, warnings = _claim(result, options)
            if result.status in (Status.OPTIMAL, Status.INFEASIBLE):
                _prove(result, claim, path, LPContext(options.backend, Clock(seconds)))
                return warnings
            return warnings + _prove_a_bound(result, claim, path, options.backend, seconds)
    except (NoProof, Invalid, FileError) as failure:
        reason = str(failure)
    except (OverflowError, np.linalg.LinAlgError):
        reason = "the model's numbers are too large for the search"
    except OSError as error:
        reason = f"cannot write a temporary file: {error.strerror}"
    except OutOfTime:
        reason = f"no proof was found in {seconds:.3g} s; a larger time limit or gap may help"
    except KeyboardInterrupt:
        reason = "the search for a proof was interrupted"
    return [f"no certificate was written: {reason}"]


def _seconds(result: Result, time_limit: float) -> float:
    if result.status is Status.INTERRUPTED:
        return max(LEAST_SECONDS, min(result.seconds, time_limit) / 2)
    if time_limit == math.inf:
        return max(PATIENCE_SECONDS, PATIENCE_RATIO * result.seconds)
    return max(LEAST_SECONDS, time_limit - result.seconds, time_limit / 2)


def _claim(result: Result, options: ProofOptions) -> tuple[Claim, list[str]]:
    model = result.model
    claim: Claim = {"format": FORMAT, "version": VERSION, "rows": len(model.constraints)}
    if result.status is Status.INFEASIBLE:
        return claim | {"status": "infeasible"}, []
    if result.status is Status.UNBOUNDED:
        raise NoProof("an unbounded model has no bound to prove")
    if not math.isfinite(result.bound):
        raise NoProof("the solve stopped before it had a bound")
    side, bound = UPPER if model.maximizing else LOWER, result.bound
    claim["status"] = "bound"
    if result.objective is None:
        return claim | {"bound": _short_of(bound, side, options)}, []
    gap = max(options.gap_abs, options.gap_rel * abs(result.objective))
    point = list(result.values.values())
    try:
        objective, violation = measured(model, [exact(float(x)) for x in point])
    except Invalid as failure:
        claim["bound"] = _short_of(bound, side, options)
        return claim, [f"the certificate proves only the bound: in exact arithmetic, {failure}"]
    claim["point"] = [spelt(float(x)) for x in point]
    if result.status is not Status.OPTIMAL:
        return claim | {"bound": _short_of(bound, side, options)}, []
    # The weakest bound within the gap, which takes the smallest tree. It stays a little inside,
    # so that the gap also holds for the rounded numbers that people compare.
    inside = max(gap - 4 * math.ulp(result.objective), gap / 2) * (1 - 1e-6)
    claim["bound"] = spelt(outwards(objective - side * exact(inside), -side))
    if violation > exact(options.feasibility_tol):
        miss = f"the point misses a constraint by {outwards(violation, UPPER):.3g}"
        return claim, [f"the certificate proves only the bound: in exact arithmetic, {miss}"]
    return claim | {
        "status": "optimal",
        "gap": spelt(gap),
        "tolerance": spelt(options.feasibility_tol),
    }, []


def _short_of(bound: float, side: int, options: ProofOptions) -> int | str:
    """The proof shows that no point reaches its bound, and the solver's may be reached."""
    return spelt(bound - side * max(options.gap_abs, options.gap_rel * abs(bound)) / 2)


def _prove_a_bound(
    result: Result, claim: Claim, path: str, backend: Backend, seconds: float
) -> list[str]:
    """The solver's bound if half the time suffices, and else the best one that the rest allows."""
    clock, side = Clock(seconds), UPPER if result.model.maximizing else LOWER
    failure: Exception = OutOfTime()
    try:
        _prove(result, claim, path, LPContext(backend, Clock(seconds / 2)))
        return []
    except (OutOfTime, NoProof) as error:
        failure = error
    proved, size = None, max(abs(result.bound), abs(result.bound - (result.objective or 0.0)), 1.0)
    for share in (100.0, 1.0, 0.3, 0.1, 0.03, 0.01, 1e-3):
        bound = result.bound - side * share * size
        with suppress(OutOfTime, NoProof):
            _prove(result, claim | {"bound": spelt(bound)}, path, LPContext(backend, clock))
            proved = bound
        if proved != bound:
            break
    if proved is None:
        raise failure
    return [f"the certificate proves the bound {proved:.10g}, which is weaker than the solver's"]


def _prove(result: Result, claim: Claim, path: str, context: LPContext) -> None:
    model = result.model
    bound: fmpq | None = claimed(model, claim)[0]
    point = list(result.values.values()) or [math.nan] * len(model.variables)
    with SpooledTemporaryFile(2**24) as spool:
        with gzip.GzipFile("", "wb", compresslevel=3, fileobj=spool, mtime=0) as stream:

            def write_line(entry: object) -> None:
                context.clock.check()
                line = json.dumps(entry, separators=(",", ":")).encode() + b"\n"
                if len(line) > MAX_LINE_BYTES:
                    raise NoProof("a step is too long for the format")
                stream.write(line)

            write_line(claim)
            recorder = Recorder(Proof(model, len(model.constraints), bound), write_line)
            refute(recorder, model, point, bound is not None, context)
        assert recorder.proof.is_complete
        spool.seek(0)
        blocks: Iterator[bytes] = iter(partial(spool.read, 2**20), b"")
        write_atomically(path, b"".join(blocks))
