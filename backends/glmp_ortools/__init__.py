"""GLOP and PDLP as backends, and the bridges to OR-Tools models."""
