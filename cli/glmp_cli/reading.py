"""Reads a model as every command does: what the reader doubts is said at once."""

from glmp_cli.terminal import warn
from glmp_core import Model, read


def read_model(path: str) -> Model:
    """The warnings come before the solve, which may be long and of the wrong model."""
    model = read(path)
    warn(model.warnings)
    return model
