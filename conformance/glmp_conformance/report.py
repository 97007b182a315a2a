"""What the conformance suite finds, as plain data."""

from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any


class Level(StrEnum):
    LP = "lp"
    PAPER = "paper"
    CURVES = "curves"
    CERTIFICATE = "certificate"


class Verdict(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"


@dataclass(frozen=True, kw_only=True)
class CaseResult:
    """One case on one backend. `detail` gives the reason for each failure and each skip."""

    backend: str
    level: Level
    case: str
    verdict: Verdict
    detail: str
    seconds: float
    # For the paper's examples: the value found (if the case passed), the true one and Table 1's.
    objective: float | None = None
    optimum: float | None = None
    printed_value: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"level": self.level.value, "verdict": self.verdict.value}


@dataclass(frozen=True)
class Report:
    """Every case on every backend: backend by backend, with the cases in one order."""

    results: tuple[CaseResult, ...]

    @property
    def passed(self) -> bool:
        return not self.with_verdict(Verdict.FAILED)

    @property
    def backends(self) -> list[str]:
        return list(dict.fromkeys(result.backend for result in self.results))

    def with_verdict(self, verdict: Verdict) -> list[CaseResult]:
        return [result for result in self.results if result.verdict == verdict]

    def by_case(self) -> dict[str, list[CaseResult]]:
        """The rows of a backend-by-case table, each in the order of `backends`."""
        rows: dict[str, list[CaseResult]] = {}
        for result in self.results:
            rows.setdefault(result.case, []).append(result)
        return rows

    def to_dict(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "backends": self.backends,
            "counts": {verdict.value: len(self.with_verdict(verdict)) for verdict in Verdict},
            "results": [result.to_dict() for result in self.results],
        }
