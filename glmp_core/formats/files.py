"""The one place where bytes on disk become text, and the one place where files are written."""

import codecs
import os
import re
import stat
from contextlib import suppress
from io import BufferedIOBase
from typing import TypeAlias

from glmp_core.errors import FileError

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 256 * 2**20
BLOCK_BYTES = 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
OTHER_ARCHIVES = {
    b"PK\x03\x04": "zip",
    b"\xfd7zXZ": "xz",
    b"7z\xbc\xaf": "7z",
    b"\x28\xb5\x2f\xfd": "zstd",
    **{b"BZh%d1AY&SY" % level: "bzip2" for level in range(1, 10)},
}

# Cyrillic and Greek code pages have letters at × and ÷, and Central European ones at ¹ and ³.
_SIGN_OR_LETTER = re.compile(
    r"(?<=[À-ÿ])[¹²³×÷]|[¹²³×÷](?=[À-ÖØ-öø-ÿ])|(?<=[A-Za-z]{2})[¹³]|[¹³](?=[A-Za-z])"
)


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


def read_text(path: str, comment: str | None = None) -> str:
    """A file's text, whatever its encoding and whether or not it is gzipped.

    A format that holds arithmetic gives its comment mark, and has its signs checked up to there.
    """
    return decode(read_bytes(path), path, comment)


def read_bytes(path: str) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    data = _read_bytes(path)
    for magic, archive in OTHER_ARCHIVES.items():
        if data.startswith(magic):
            raise FileError(f"this is a {archive} archive; unpack it, or use gzip", path)
    return data


def decode(data: bytes, path: str | None, comment: str | None = None) -> str:
    if encoding := _wide_encoding(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            raise FileError(f"the {encoding.upper()} text is damaged or cut short", path) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _from_code_page(data, path, comment)


def _from_code_page(data: bytes, path: str | None, comment: str | None) -> str:
    """Windows-1252. Each byte stays one character, so names that differ still do in any page."""
    table = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))
    text = data.decode("latin-1").translate(table)
    for number, line in enumerate(split_lines(text, path) if comment else (), 1):
        if not line.isascii() and (match := _SIGN_OR_LETTER.search(line.split(comment)[0])):
            cause = f"{match[0]} may be a letter of another code page; save the file as UTF-8"
            raise FileError(cause, path, number, match.start() + 1)
    return text


def split_lines(text: str, path: str | None) -> list[str]:
    """The lines as an editor numbers them, without the invisible marks that pasting leaves."""
    for mark in "\ufeff\u200b\u200e\u200f\u2060":
        text = text.replace(mark, "")
    text = text.removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if (position := text.find("\0")) >= 0:
        line = text.count("\n", 0, position) + 1
        raise FileError("a NUL character: the file is damaged, or is not text", path, line)
    return text.split("\n")


def _read_bytes(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            if file.peek(2).startswith(b"\x1f\x8b"):
                return _unzipped(file, path)
            return _within_limit(file, path)
    except FileNotFoundError:
        raise FileError("no such file", path) from None
    except OSError as error:
        raise FileError(f"cannot read the file: {_reason(error)}", path) from None


def _unzipped(file: BufferedIOBase, path: str) -> bytes:
    import gzip
    import zlib

    try:
        with gzip.GzipFile(fileobj=file) as unzipped:
            return _within_limit(unzipped, path)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise FileError("the gzip data is damaged or cut short", path) from None


def _within_limit(file: BufferedIOBase, path: str) -> bytes:
    blocks, size = [], 0
    while block := file.read(BLOCK_BYTES):
        blocks.append(block)
        size += len(block)
        if size > MAX_BYTES:
            raise FileError(f"the text is over the limit of {MAX_BYTES // 2**20} MiB", path)
    return b"".join(blocks)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero half of each ASCII character.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def write_text(path: str, text: str) -> None:
    """Write UTF-8, gzipped if the name ends in `.gz`."""
    data = text.encode()
    if path.lower().endswith(".gz"):
        import gzip

        data = gzip.compress(data, compresslevel=6, mtime=0)  # the same model, the same bytes
    write_atomically(path, data)


def write_atomically(path: FilePath, data: bytes) -> None:
    """Leave the file either as it was or with all of the data, even after a crash."""
    name = path_text(path)
    try:
        if os.path.exists(name) and not os.path.isfile(name):
            with open(name, "wb") as stream:  # a pipe or a device must not be replaced
                stream.write(data)
        else:
            _replace(os.path.realpath(name), data)  # a link goes on pointing at its file
    except FileNotFoundError:
        raise FileError("cannot write the file: its folder does not exist", name) from None
    except OSError as error:
        raise FileError(f"cannot write the file: {_reason(error)}", name) from None


def _replace(target: str, data: bytes) -> None:
    folder = os.path.dirname(target)
    temporary = os.path.join(folder, f".glmp-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            with suppress(OSError):  # there may be no old file, or no modes on this file system
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            file.write(data)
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
