"""Files as people save, damage and mistype them."""

import bz2
import codecs
import gzip
import os
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.models import FORMATS, described, workshop
from glmp_core import FileError, GlmpError, ModelError, read, write
from glmp_core.formats import parse

WAYS_TO_SAVE = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF and Ctrl-Z": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "  \n\t\n")).encode(),
    "no last line break": lambda text: text.rstrip().encode(),
    "no indentation": lambda text: re.sub("(?m)^ +", "", text).encode(),
    "tabs": lambda text: re.sub("(?<!total) ", "\t", text).encode(),
    "no-break spaces": lambda text: re.sub("(?<!total) ", "\xa0", text).encode(),
    "pasted signs": lambda text: text.replace("-", "−").replace("<=", "≤").encode(),
    "gzip under a plain name": lambda text: gzip.compress(text.encode("utf-16")),
}
SCRAPS = [
    *'+-*/^()[]:,=<>"\\#$. \n\t\0²−é',
    *("<=", "->", "0", "2", "1e308", "1e-320", "1e999", "inf", "nan", "1,5", "x", "free", "let"),
    *("\nend\n", "\nBounds\n", "\nSOS\n", "\nmin ", "\nRANGES\n", "\nQMATRIX\n", "\nROWS\n"),
    *("'MARKER'", "obj", "glmp_one", "glmp_factor0", "glmp_factor2", "glmp_upper0"),
]


@pytest.fixture(scope="module", params=FORMATS)
def sample(request, tmp_path_factory):
    """A path that a test may overwrite, and the text of the sample model in its format."""
    path = tmp_path_factory.mktemp("saved") / f"model.{request.param}"
    write(workshop(), path)
    return path, path.read_text(encoding="utf-8")


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
def test_any_way_of_saving_gives_the_same_model(sample, way):
    path, text = sample
    path.write_bytes(WAYS_TO_SAVE[way](text))
    assert described(read(path)) == described(workshop())


@pytest.mark.parametrize(
    ("text", "page", "value"),
    [("min цена + 2 вес # час", "cp1251", 8), ("min größe² × y³ ÷ 4", "cp1252", 27)],
)
def test_code_pages(tmp_path, text, page, value):
    (path := tmp_path / "model.glmp").write_bytes(text.encode(page))
    assert read(path).objective.terms.value([2, 3]) == value


@pytest.mark.parametrize(
    ("name", "page"), [("час", "cp1251"), ("ΑΧ", "cp1253"), ("masło", "cp1250"), ("łan", "cp1250")]
)
def test_a_letter_of_another_code_page_is_never_read_as_a_sign(tmp_path, name, page):
    (path := tmp_path / "model.glmp").write_bytes(f"min x +\n 2 {name}".encode(page))
    with pytest.raises(FileError, match=r":2:\d: .*save the file as UTF-8"):
        read(path)


def test_a_file_cut_anywhere_is_an_error(sample):
    path, text = sample
    for length in range(len(text.rstrip())):
        with pytest.raises(FileError):
            parse(text[:length], path.suffix[1:])


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[: len(data) // 2], "cut short"),
        (lambda data: gzip.compress(data)[:-5], "gzip data is damaged or cut short"),
        (lambda data: data.decode().encode("utf-16")[:-1], "UTF-16 text is damaged or cut short"),
        (lambda data: data[:99] + bytes(50), "NUL"),
        (lambda data: bz2.compress(data), "bzip2 archive"),
        (lambda data: bz2.compress(data, 1), "bzip2 archive"),
    ],
)
def test_damage_is_named(sample, damage, cause):
    path, text = sample
    path.write_bytes(damage(text.encode()))
    with pytest.raises(FileError, match=f"^{re.escape(str(path))}:.*{cause}"):
        read(path)


@settings(max_examples=200)
@given(data=st.data())
def test_mangled_text_gives_a_model_or_our_error(sample, data):
    path, text = sample
    pieces = re.findall(r"\s+|\S+", text)
    for _ in range(data.draw(st.integers(1, 3))):
        start, width = data.draw(st.integers(0, len(pieces))), data.draw(st.integers(0, 3))
        pieces[start : start + width] = data.draw(
            st.lists(st.sampled_from(SCRAPS) | st.sampled_from(text.split()), max_size=2)
        )
    try:
        model = parse("".join(pieces), path.suffix[1:])
    except GlmpError as error:
        assert re.match(r"\d+(:\d+)?: \S", str(error))
    else:
        assert "nan" not in str([(row.lower, row.upper) for row in model.constraints])
        assert len(set(model.names)) == len(model.variables)


@pytest.mark.parametrize(
    ("act", "cause"),
    [
        (lambda folder: read(folder / "absent.lp"), "absent.lp: no such file"),
        (lambda folder: read(folder / "model.txt"), "must end in .glmp, .lp or .mps"),
        (lambda folder: read(folder / "folder.lp"), "cannot read the file"),
        (lambda folder: read(None), "a string or a Path"),
        (lambda folder: parse("min x", "gms"), "unknown format"),
        (lambda folder: write(workshop(), folder / "model.txt"), "must end in"),
        (lambda folder: write(workshop(), folder / "folder.lp"), "cannot write the file"),
        (lambda folder: write(workshop(), folder / "a" / "b.lp"), "folder does not exist"),
    ],
)
def test_a_bad_path_is_named(tmp_path, act, cause):
    (tmp_path / "folder.lp").mkdir()
    with pytest.raises(FileError, match=cause):
        act(tmp_path)


def test_swapped_arguments_are_named(tmp_path):
    with pytest.raises(ModelError, match="a Model and then a path"):
        write(tmp_path / "model.lp", workshop())


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "model.lp").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(FileError, match="no space left"):
        write(workshop(), path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_writing_keeps_a_link_and_the_permissions(tmp_path):
    target, link = tmp_path / "target.lp", tmp_path / "link.lp"
    target.touch(mode=0o600)
    link.symlink_to(target)
    write(workshop(), link)
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o600)
    assert described(read(target)) == described(workshop())
