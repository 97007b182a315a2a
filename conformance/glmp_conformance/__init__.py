"""The conformance suite, the paper's examples and the random families."""
