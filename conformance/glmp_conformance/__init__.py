"""The conformance suite, the paper's examples and the random families."""

from glmp_conformance.examples import PaperExample, paper_examples

__all__ = ["PaperExample", "paper_examples"]
