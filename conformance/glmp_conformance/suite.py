"""Run the conformance cases on backends."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

from glmp_conformance.case import Case, backend_name
from glmp_conformance.certificate_cases import certificate_cases
from glmp_conformance.curve_cases import curve_cases
from glmp_conformance.edit_cases import edit_cases
from glmp_conformance.lp_cases import lp_cases
from glmp_conformance.paper_cases import paper_cases
from glmp_conformance.report import CaseResult, Level, Report
from glmp_core.errors import OptionError, PluginError
from glmp_core.lp import Backend
from glmp_core.plugins import plugin_names, unknown_name


def conformance_cases(level: str | None = None) -> list[Case]:
    """The cases of the level "lp", "paper", "curves" or "certificate", or of all."""
    if level is not None and level not in list(Level):
        raise OptionError(unknown_name("level", level, [known.value for known in Level]))
    cases = [*lp_cases(), *edit_cases(), *paper_cases(), *curve_cases(), *certificate_cases()]
    return [case for case in cases if level in (None, case.level)]


def run_conformance(
    backends: Iterable[str | Backend] = (),
    *,
    level: str | None = None,
    on_result: Callable[[CaseResult], object] | None = None,
) -> Report:
    """Run the suite on the given names or objects, or else on every installed backend.

    An unknown name raises `PluginError`. A backend that fails to load fails every case.
    """
    cases, results = conformance_cases(level), []
    for label, backend in _labelled(backends).items():
        for case in cases:
            results.append(replace(case.run(backend), backend=label))
            if on_result is not None:
                on_result(results[-1])
    return Report(tuple(results))


def _labelled(backends: Iterable[str | Backend]) -> dict[str, str | Backend]:
    """Two objects of one class get a column each."""
    installed = plugin_names("backend")
    chosen = [backends] if isinstance(backends, str) else list(backends)
    labelled: dict[str, str | Backend] = {}
    uses: Counter[str] = Counter()
    for backend in chosen or installed:
        name = backend_name(backend)
        if isinstance(backend, str) and name not in installed:
            raise PluginError(unknown_name("backend", name, installed))
        uses[name] += 1
        labelled[name if uses[name] == 1 else f"{name} ({uses[name]})"] = backend
    if not labelled:
        raise PluginError("no backend is installed, so there is nothing to check")
    return labelled
