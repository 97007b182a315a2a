"""Model files and solution files. A format's module is imported only when it is used."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from glmp_core.errors import FileError, ModelError
from glmp_core.formats.files import FilePath, extension, path_text, read_bytes, write_text
from glmp_core.formats.text import Comments, Lines, read_lines, split_lines
from glmp_core.modeling.model import Model
from glmp_core.result import Result

__all__ = ["parse", "read", "read_solution", "write", "write_solution"]

FORMAT_OF_EXTENSION = {"glmp": "glmp", "lp": "lp", "mps": "mps", "qps": "mps", "nl": "nl"}


def read(path: FilePath) -> Model:
    """Read a .glmp, .lp, .mps or .nl file, gzipped or not."""
    name = path_text(path)
    format = _format_of(name)
    if format == "nl":  # which may be binary
        return _read_nl(read_bytes(name), name)
    return _read_lines(format, partial(read_lines, name))


def parse(text: str, format: str = "glmp") -> Model:
    """Read a model from text in memory. The format is "glmp", "lp", "mps" or "nl"."""
    if not isinstance(text, str):
        raise FileError(f"the text to parse must be a string, not {type(text).__name__}")
    if str(format).lower() not in FORMAT_OF_EXTENSION:
        raise FileError(f"unknown format {format!r}; use glmp, lp, mps or nl")
    if format.lower() == "nl":
        return _read_nl(text.encode(), None)
    return _read_lines(FORMAT_OF_EXTENSION[format.lower()], partial(split_lines, text))


def write(model: Model, path: FilePath) -> None:
    """Write a .glmp, .lp or .mps file, gzipped if the name ends in .gz. All or nothing."""
    if not isinstance(model, Model):
        raise ModelError(f"`write` takes a Model and then a path, not {type(model).__name__}")
    name = path_text(path)
    if _format_of(name) == "nl":
        raise FileError(".nl files are read, not written; use .glmp, .lp or .mps", name)
    writer = import_module(f"{__name__}.{_format_of(name)}.writer")
    write_text(name, writer.write_model(model))


def read_solution(path: FilePath) -> dict[str, float]:
    """The values by name in a .sol or JSON file. It need not name every variable."""
    from glmp_core.formats.solutions import read_values

    return read_values(read_lines(path_text(path), Comments()))


def write_solution(result: Result, path: FilePath) -> None:
    """Write a result's point as .sol text, or the whole result as .json. All or nothing."""
    from glmp_core.formats.solutions import as_text, json_text

    if not isinstance(result, Result):
        kind = type(result).__name__
        raise ModelError(f"`write_solution` takes a Result and then a path, not {kind}")
    name = path_text(path)
    if extension(name) not in ("sol", "json"):
        raise FileError("a solution file's name must end in .sol or .json", name)
    is_json = extension(name) == "json"
    write_text(name, json_text(result.to_dict()) if is_json else as_text(result, name))


def _read_lines(format: str, lines_without: Callable[[Comments], Lines]) -> Model:
    reader = import_module(f"{__name__}.{format}.reader")
    model: Model = reader.read_model(lines_without(reader.COMMENTS))
    return model


def _read_nl(data: bytes, path: str | None) -> Model:
    from glmp_core.formats.nl.reader import read_model

    return read_model(data, path)


def _format_of(path: str) -> str:
    if extension(path) not in FORMAT_OF_EXTENSION:
        cause = "a model file's name must end in .glmp, .lp or .mps, or for reading in .nl"
        raise FileError(f"{cause} (or that and .gz)", path)
    return FORMAT_OF_EXTENSION[extension(path)]
