"""What the comments at the top of an MPS file say of its writer and its meaning."""

import re
from enum import Enum

from glmp_core.errors import FileError
from glmp_core.formats.text import Lines


class Writer(Enum):
    """By a pattern for the comment that each puts at the top."""

    PULP = r"SENSE\s*:\s*(?:Max|Min)imize"
    PYOMO = r"Source:\s+Pyomo\s+MPS\s+Writer"
    OR_TOOLS = r"Generated\s+by\s+MPModelProtoExporter"


def writer_of(lines: Lines) -> Writer | None:
    for _, text in lines.heading("*"):
        for writer in Writer:
            if re.match(rf"(?i)\s*\*\s*{writer.value}", text):
                return writer
    return None


def commented_sense(lines: Lines) -> FileError | None:
    """The warning that is due if PuLP's comment is all that says to maximise."""
    for number, text in lines.heading("*"):
        if re.fullmatch(r"(?i)\s*\*\s*SENSE\s*:\s*Maximize", text):
            cause = "maximising, as PuLP means by this comment; other readers minimise"
            return FileError(cause, lines.path, number, 1)
    return None
