import gzip
import time

import pytest

from benchmarks.reading import sparse_model
from formats.models import FORMATS
from glmp_core import FileError, read, read_solution, write
from glmp_core.formats import files, parse
from glmp_core.formats.glmp import expressions as glmp_expressions
from glmp_core.modeling.terms import MAX_FACTORS
from modeling.memory import peak_bytes


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_size_is_limited_after_decompression(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(files, "MAX_BYTES", 2**20)
    path, text = tmp_path / "model.glmp", b"min x #".ljust(2**20)
    path.write_bytes(pack(text))
    assert read(path).names == ["x"]
    path.write_bytes(pack(text + b" "))
    with pytest.raises(FileError, match="over the limit of 1 MiB"):
        read(path)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("is_comment", [False, True])
def test_blank_lines_and_comments_cost_no_memory(tmp_path, format, is_comment):
    write(parse("min x"), path := tmp_path / f"model.{format}")
    line = (
        {"glmp": "#", "lp": "\\", "mps": "*"}[format] + " 𝑥" * 20 + "\n"
        if is_comment
        else " \r\n\n\t\n"
    )
    count = 32 * 2**20 // len(line.encode())
    padding, text = line.encode() * count, path.read_bytes()
    path.write_bytes(gzip.compress(padding + text, 1))
    assert peak_bytes(read, path) < len(padding) / 2
    path.write_bytes(gzip.compress(padding + b"\0", 1))
    with pytest.raises(FileError, match=f":{count * line.count(chr(10)) + 1}: a NUL"):
        read(path)


@pytest.mark.parametrize("name", ["a.glmp", "a.lp", "a.mps", "a.nl", "a.sol"])
@pytest.mark.parametrize("unit", [b"+x", b"x >= 0\n"])
def test_a_gzip_that_only_repeats_itself_is_refused(tmp_path, name, unit):
    (path := tmp_path / name).write_bytes(gzip.compress(unit * (6 * 2**20 // len(unit))))
    with pytest.raises(FileError, match="200 times the gzip file's size; if it is a model, unpack"):
        (read_solution if name == "a.sol" else read)(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("block", [4, 5, 7])
def test_lines_and_letters_may_span_blocks(tmp_path, monkeypatch, encoding, block):
    monkeypatch.setattr(files, "BLOCK_BYTES", block)
    text = "\r\n# a\r\n\r\nmin größe +\r\r # b\n x\n\n\n  größe <= 5 kg\r\n"
    (path := tmp_path / "model.glmp").write_bytes(text.encode(encoding))
    model = read(path)
    assert model.names == ["größe", "x", "kg"]
    assert model.warnings[0].startswith(f"{path}:10:14: 'kg'")


def test_nesting_is_limited():
    def nested(depth):
        return parse("min " + "(1 + " * depth + "x" + ")" * depth)

    limit = glmp_expressions.MAX_DEPTH
    assert repr(nested(limit).objective) == f"x + {limit}"
    with pytest.raises(FileError, match=f"deeper than the limit of {limit}"):
        nested(limit + 1)


def test_the_factors_of_a_product_are_limited():
    assert parse("min " + "(x + 1)" * MAX_FACTORS).objective.terms.value([1]) == 2.0**MAX_FACTORS
    with pytest.raises(FileError, match=f"over the limit of {MAX_FACTORS}"):
        parse("min " + "(x + 1)" * (MAX_FACTORS + 1))


def test_copies_of_let_names_are_limited(monkeypatch):
    monkeypatch.setattr(glmp_expressions, "MAX_COPIED_TERMS", 30)
    definition = "let f = x + y + z\n"
    assert len(parse(definition + "f * x <= 1\n" * 50 + "f + x <= 1\n" * 10).constraints) == 60
    with pytest.raises(FileError, match="limit of 30 terms"):
        parse(definition + "f + x <= 1\n" * 11)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("unit", [" ", "1,", "1e", "x[", "x[1]", '"\\', "-", "(", "\n"])
def test_no_repeated_text_takes_quadratic_time(format, unit):
    start = time.process_time()
    with pytest.raises(FileError):
        parse(unit * 40_000 + "\nEnd\nENDATA\n?", format)
    assert time.process_time() - start < 3  # quadratic time would take minutes


@pytest.mark.parametrize("format", FORMATS)
def test_memory_is_in_proportion_to_the_file(tmp_path, format):
    small, large = tmp_path / f"small.{format}", tmp_path / f"large.{format}"
    write(sparse_model(2000), small)
    write(sparse_model(8000), large)
    assert peak_bytes(read, large) < 5 * peak_bytes(read, small)
