"""Models with curves, ratios and many factors, solved end to end on a backend."""

from functools import partial

from glmp_conformance.case import Case
from glmp_conformance.curve_examples import curve_examples
from glmp_conformance.paper_cases import METHODS, solve_and_check
from glmp_conformance.report import Level


def curve_cases() -> list[Case]:
    return [
        Case(example.name, Level.CURVES, partial(solve_and_check, example, METHODS["default"]))
        for example in curve_examples()
    ]
