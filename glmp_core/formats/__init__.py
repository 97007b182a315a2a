"""Model files and solution files. A format's module is imported only when it is used."""

from importlib import import_module

from glmp_core.errors import FileError
from glmp_core.formats.files import FilePath, extension, path_text, read_text, split_lines
from glmp_core.modeling.model import Model

__all__ = ["parse", "read"]

FORMATS = {"glmp": "glmp", "lp": "lp"}


def read(path: FilePath) -> Model:
    """Read a .glmp, .lp or .mps file, gzipped or not."""
    name = path_text(path)
    format = _format_of(name)
    return _parse(read_text(name), format, name)


def parse(text: str, format: str = "glmp") -> Model:
    """Read a model from text in memory. The format is "glmp", "lp" or "mps"."""
    if format.lower() not in FORMATS:
        raise FileError(f"unknown format {format!r}; use glmp, lp or mps")
    return _parse(text, FORMATS[format.lower()], None)


def _parse(text: str, format: str, path: str | None) -> Model:
    reader = import_module(f"{__name__}.{format}_reader")
    model: Model = reader.read_model(split_lines(text, path), path)
    return model


def _format_of(path: str) -> str:
    if extension(path) not in FORMATS:
        raise FileError(
            "a model file's name ends in .glmp, .lp or .mps, and then perhaps .gz", path
        )
    return FORMATS[extension(path)]
