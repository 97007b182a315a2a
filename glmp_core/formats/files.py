"""The one place where files are read, within limits, and the one place where they are written."""

import io
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeAlias

from glmp_core.errors import FileError

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 256 * 2**20
BLOCK_BYTES = 2**20
# Models pack to a few per cent. Text that packs far better only repeats itself, and would cost
# time and memory out of all proportion to its file.
MAX_EXPANSION = 200
SHORT_TEXT = 4 * 2**20

OTHER_ARCHIVES = {
    b"PK\x03\x04": "zip",
    b"\xfd7zXZ": "xz",
    b"7z\xbc\xaf": "7z",
    b"\x28\xb5\x2f\xfd": "zstd",
    **{b"BZh%d1AY&SY" % level: "bzip2" for level in range(1, 10)},
}


def path_text(path: FilePath) -> str:
    try:
        text = os.fsdecode(path)
    except TypeError:
        raise FileError(f"a path is a string or a Path, not {type(path).__name__}") from None
    if "\0" in text:
        raise FileError("a path cannot hold a NUL character")
    return text


def extension(path: str) -> str:
    """The extension in lower case, with no dot and no `.gz` after it."""
    return os.path.splitext(path.lower().removesuffix(".gz"))[1][1:]


class Content:
    """A file's bytes. A gzipped one stays packed, and is unpacked a block at a time."""

    def __init__(self, path: str) -> None:
        self._path = path
        try:
            with open(path, "rb") as file:
                self._stored = list(self._within_limit(file))
        except FileNotFoundError:
            raise FileError("no such file", path) from None
        except OSError as error:
            raise FileError(f"cannot read the file: {_reason(error)}", path) from None
        self._is_packed = bool(self._stored) and self._stored[0].startswith(b"\x1f\x8b")
        self.size = sum(map(len, self.blocks()))
        head = next(self.blocks(), b"")
        for magic, archive in OTHER_ARCHIVES.items():
            if head.startswith(magic):
                raise FileError(f"this is a {archive} archive; unpack it, or use gzip", path)

    def blocks(self) -> Iterator[bytes]:
        return self._unpacked() if self._is_packed else iter(self._stored)

    def check_expansion(self, size: int) -> None:
        """Refuse to work on this much text, if it is far more than the file."""
        if size > max(SHORT_TEXT, MAX_EXPANSION * sum(map(len, self._stored))):
            cause = f"the text is over the limit of {MAX_EXPANSION} times the gzip file's size"
            raise FileError(f"{cause}; if it is a model, unpack it first", self._path)

    def _unpacked(self) -> Iterator[bytes]:
        import gzip
        import zlib

        try:
            with gzip.GzipFile(fileobj=io.BytesIO(b"".join(self._stored))) as file:
                yield from self._within_limit(file)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise FileError("the gzip data is damaged or cut short", self._path) from None

    def _within_limit(self, file: io.BufferedIOBase) -> Iterator[bytes]:
        size = 0
        while block := file.read(BLOCK_BYTES):
            if (size := size + len(block)) > MAX_BYTES:
                cause = f"the text is over the limit of {MAX_BYTES // 2**20} MiB"
                raise FileError(cause, self._path)
            yield block


def read_bytes(path: str) -> bytes:
    """A file's whole content, unpacked if it is gzipped."""
    content = Content(path)
    content.check_expansion(content.size)
    return b"".join(content.blocks())


def write_text(path: str, text: str) -> None:
    """Write UTF-8, gzipped if the name ends in `.gz`."""
    data = text.encode()
    if path.lower().endswith(".gz"):
        import gzip

        data = gzip.compress(data, compresslevel=6, mtime=0)  # the same model, the same bytes
    write_atomically(path, data)


def write_atomically(path: FilePath, data: bytes | Iterable[bytes]) -> None:
    """Leave the file either as it was or with all of the data, even after a crash."""
    name, blocks = path_text(path), [data] if isinstance(data, bytes) else data
    try:
        if os.path.exists(name) and not os.path.isfile(name):
            with open(name, "wb") as stream:  # a pipe or a device must not be replaced
                stream.writelines(blocks)
        else:
            _replace(os.path.realpath(name), blocks)  # a link goes on pointing at its file
    except FileNotFoundError:
        raise FileError("cannot write the file: its folder does not exist", name) from None
    except OSError as error:
        raise FileError(f"cannot write the file: {_reason(error)}", name) from None


def _replace(target: str, blocks: Iterable[bytes]) -> None:
    folder = os.path.dirname(target)
    temporary = os.path.join(folder, f".glmp-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            with suppress(OSError):  # there may be no old file, or no modes on this file system
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            file.writelines(blocks)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
    with suppress(OSError):  # makes the new name durable, where a folder can be opened
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
