"""GLOP and PDLP as LP backends."""
