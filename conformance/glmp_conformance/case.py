"""A conformance case, and how running it comes to a verdict."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from glmp_conformance.examples import PaperExample
from glmp_conformance.report import CaseResult, Level, Verdict
from glmp_core.errors import PluginError
from glmp_core.lp import Backend, Feature
from glmp_core.plugins import load_plugin

Check = Callable[[Backend], float | None]


class ConformanceError(Exception):
    """A backend's answer breaks the contract. The message says how."""


def require(condition: object, otherwise: str) -> None:
    """An assertion that `python -O` does not remove."""
    if not condition:
        raise ConformanceError(otherwise)


@dataclass(frozen=True)
class Case:
    """One check of a backend. A paper case's `check` returns the objective that it found."""

    name: str
    level: Level
    check: Check = field(repr=False)
    needs: Feature | None = None
    example: PaperExample | None = None

    def run(self, backend: str | Backend) -> CaseResult:
        """Whatever the backend raises, on loading too, is a failure and not an error."""
        started = time.perf_counter()
        verdict, detail, objective = self._judge(backend)
        return CaseResult(
            backend=backend_name(backend),
            level=self.level,
            case=self.name,
            verdict=verdict,
            detail=detail,
            seconds=time.perf_counter() - started,
            objective=objective,
            optimum=self.example.optimum if self.example else None,
            printed_value=self.example.printed_value if self.example else None,
        )

    def _judge(self, choice: str | Backend) -> tuple[Verdict, str, float | None]:
        try:
            backend = load_plugin("backend", choice)
            if self.needs is not None and self.needs not in backend.features:
                return Verdict.SKIPPED, f"the backend does not declare {self.needs}", None
            return Verdict.PASSED, "", self.check(backend)
        except (ConformanceError, PluginError) as failure:
            return Verdict.FAILED, str(failure), None
        except (Exception, SystemExit) as error:
            return Verdict.FAILED, f"raised {type(error).__name__}: {error}", None

    def __str__(self) -> str:
        return self.name


def backend_name(backend: str | Backend) -> str:
    return backend if isinstance(backend, str) else type(backend).__name__
