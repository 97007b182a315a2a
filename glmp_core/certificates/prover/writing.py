"""Runs the search for a result's claim in the time that it has, and writes the file if it can."""

import gzip
import json
import math
import os
from contextlib import suppress
from tempfile import SpooledTemporaryFile

import numpy as np
from flint import ctx

from glmp_core.certificates.checker.checking import MAX_LINE_BYTES, claimed
from glmp_core.certificates.checker.curves import PRECISION
from glmp_core.certificates.checker.proof import Proof
from glmp_core.certificates.checker.syntax import Invalid
from glmp_core.certificates.prover.claims import Claim, Claims, ProofOptions
from glmp_core.certificates.prover.recorder import NoProof, Recorder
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
SHARPER_SHARE = 0.1  # of that time, for a claim that is sharper than the gap demands


def write(result: Result, path: str, options: ProofOptions) -> list[str]:
    seconds = _seconds(result, options.time_limit)
    try:
        with ctx.workprec(PRECISION), np.errstate(all="ignore"):
            claims, writer = Claims(result, options), Writer(result, path, options.backend)
            is_settled = result.status in (Status.OPTIMAL, Status.INFEASIBLE)
            prove = writer.prove_the_status if is_settled else writer.prove_a_bound
            return claims.warnings + prove(claims, seconds)
    except (NoProof, Invalid, FileError) as failure:
        reason = str(failure)
    except (OverflowError, np.linalg.LinAlgError):
        reason = "the model's numbers are too large for the search"
    except OSError as error:
        reason = f"cannot write a temporary file: {error.strerror}"
    except OutOfTime:
        reason = f"no proof was found in {seconds:.3g} s; a larger time limit or gap may help"
    except MemoryError:
        reason = "the search for a proof ran out of memory"
    except KeyboardInterrupt:
        reason = "the search for a proof was interrupted"
    leftover = f"; the file {path} is an earlier one" if os.path.isfile(path) else ""
    return [f"no certificate was written: {reason}{leftover}"]


def _seconds(result: Result, time_limit: float) -> float:
    if result.status is Status.INTERRUPTED:
        return max(LEAST_SECONDS, min(result.seconds, time_limit) / 2)
    if time_limit == math.inf:
        return max(PATIENCE_SECONDS, PATIENCE_RATIO * result.seconds)
    return max(LEAST_SECONDS, time_limit - result.seconds, time_limit / 2)


class Writer:
    """Each way to prove returns its warnings, or raises with the file left as it was."""

    def __init__(self, result: Result, path: str, backend: Backend) -> None:
        self._model, self._path, self._backend = result.model, path, backend
        self._point = list(result.values.values()) or [math.nan] * len(result.model.variables)

    def prove_the_status(self, claims: Claims, seconds: float) -> list[str]:
        clock = Clock(seconds)
        if sharper := claims.sharper():
            with suppress(OutOfTime, NoProof):
                self._prove(sharper, Clock(SHARPER_SHARE * seconds))
                return []
        self._prove(claims.main, clock)
        return []

    def prove_a_bound(self, claims: Claims, seconds: float) -> list[str]:
        """The solver's bound if half the time suffices, and else the best that the rest allows."""
        clock, proved = Clock(seconds), None
        try:
            self._prove(claims.main, Clock(seconds / 2))
        except (OutOfTime, NoProof):
            with suppress(OutOfTime, NoProof, KeyboardInterrupt):
                for bound, claim in claims.weaker():
                    self._prove(claim, clock)
                    proved = bound
            if proved is None:
                raise
            return [f"the certificate proves the bound {proved:.10g}, weaker than the solver's"]
        return []

    def _prove(self, claim: Claim, clock: Clock) -> None:
        """Steps stream into a temporary file, which replaces the target once it is a proof."""
        model, bound = self._model, claimed(self._model, claim)[0]
        with SpooledTemporaryFile(2**24) as spool:
            with gzip.GzipFile("", "wb", compresslevel=3, fileobj=spool, mtime=0) as stream:

                def write_line(entry: object) -> None:
                    clock.check()
                    line = json.dumps(entry, separators=(",", ":")).encode() + b"\n"
                    if len(line) > MAX_LINE_BYTES:
                        raise NoProof("a step is too long for the format")
                    stream.write(line)

                write_line(claim)
                recorder = Recorder(Proof(model, len(model.constraints), bound), write_line)
                context = LPContext(self._backend, clock)
                refute(recorder, model, self._point, bound is not None, context)
            assert recorder.proof.is_complete
            spool.seek(0)
            write_atomically(self._path, spool.read())
