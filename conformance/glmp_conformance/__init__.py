"""The conformance suite, the paper's examples and tables, and the random families."""

from glmp_conformance.case import Case
from glmp_conformance.examples import PaperExample, paper_examples
from glmp_conformance.report import CaseResult, Level, Report, Verdict
from glmp_conformance.reproduce import Table1, Table2, reproduce_table1, reproduce_table2
from glmp_conformance.suite import conformance_cases, run_conformance

__all__ = [
    "Case",
    "CaseResult",
    "Level",
    "PaperExample",
    "Report",
    "Table1",
    "Table2",
    "Verdict",
    "conformance_cases",
    "paper_examples",
    "reproduce_table1",
    "reproduce_table2",
    "run_conformance",
]
