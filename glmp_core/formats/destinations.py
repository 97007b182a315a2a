"""Finds out before a long solve whether its files can be written after it."""

import os
import tempfile
from contextlib import suppress

from glmp_core.errors import FileError
from glmp_core.formats.files import path_text


def check_writable(path: str) -> None:
    """Leaves nothing behind. The write itself makes a new file beside the old, as this does."""
    if not path_text(path):
        raise FileError("the name of a file cannot be empty")
    if os.path.isdir(path):
        raise FileError("cannot write the file: it is a folder", path)
    if os.path.exists(path) and not os.path.isfile(path):
        return  # a pipe or a device, which is written in place
    try:
        with suppress(FileNotFoundError):
            os.stat(path)  # fails on a name that is too long, or a loop of links
        tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()
    except FileNotFoundError:
        raise FileError("cannot write the file: its folder does not exist", path) from None
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise FileError(f"cannot write the file: {reason}", path) from None


def check_distinct(paths: dict[str, str | None]) -> None:
    """No file may serve two of these roles, or one write would destroy the other's contents."""
    role_of: dict[str, str] = {}
    for role, path in paths.items():
        if path and (first := role_of.setdefault(os.path.realpath(path), role)) != role:
            raise FileError(f"{first} and {role} must be different files", path)
