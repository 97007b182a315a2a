"""Damaged and oversized files get a clear refusal, before the work that they ask for."""

import gzip
import json
import pickle

import pytest

import glmp
from certificates.files import claim, proved, write_lines
from glmp_core.certificates.checker.proof import Proof
from glmp_core.formats import parse

MODEL = parse("maximize x*y\ncap: x + y <= 4\n0 <= x, y <= 3")
HEAD = json.dumps(claim(MODEL, 5)).encode() + b"\n"
ROW = ["row", 0, "<="]


def refusal(path):
    with pytest.raises(glmp.CertificateError) as caught:
        glmp.verify(MODEL, path)
    assert str(caught.value).startswith(f"{path}:{caught.value.line}: ")
    assert len(caught.value.cause) < 100
    return caught.value.cause


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (b"", "not a certificate"),
        (b"[1, 2]", "not a certificate"),
        (pickle.dumps({"format": "glmp certificate"}), "not JSON"),
        (HEAD, "a branch still open"),
        (HEAD + b"\n", "not JSON"),
        (HEAD + b"\xff\xfe", "not JSON"),
        (HEAD + b"[" * 200_000, "not JSON"),
        (HEAD + b'["close", [[1.0, 0]]]', "expected a whole number"),
        (HEAD + b'["close", [[NaN, 0]]]', "expected a whole number"),
        (HEAD + b'["close", [["1/0", 0]]]', "expected a whole number"),
        (HEAD + b'["close", [["1e999999999", 0]]]', "expected a whole number"),
        (HEAD + b'["close", [[' + b"9" * 10**6 + b", 0]]]", "not JSON"),
        (HEAD + b'["close", [["' + b"9" * 10**6 + b'/1", 0]]]', "expected a whole number"),
        (HEAD + b'["split", 0, "<=", 1' + b"0" * 999 + b", 0]", "too many digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_text_that_is_no_certificate(text, complaint, path):
    path.write_bytes(gzip.compress(text))
    assert complaint in refusal(path)


@pytest.mark.parametrize("data", [b"", HEAD, b"PK\x03\x04"])
def test_a_file_that_is_not_gzipped(data, path):
    path.write_bytes(data)
    assert "not gzipped" in refusal(path)


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda data: data[:-1], "damaged or cut short"),
        (lambda data: data[: len(data) // 2], "damaged or cut short"),
        (lambda data: data[:-6] + bytes([data[-6] ^ 1]) + data[-5:], "damaged or cut short"),
        (lambda data: data + b"junk", "damaged or cut short"),
        (lambda data: data + gzip.compress(b" " * 2**20) * 5000, "over the limit of 16 MiB"),
        (lambda data: data + gzip.compress(b" " * 2**20 + b"\n") * 5000, "200 times the file"),
    ],
)
def test_damage_at_the_end_is_found_before_the_first_step(damage, complaint, path, monkeypatch):
    proved(MODEL, path)
    path.write_bytes(damage(path.read_bytes()))
    monkeypatch.setattr(Proof, "apply", lambda *_: pytest.fail("a step was checked"))
    assert complaint in refusal(path)


def wide_fact(count):
    """Steps after which fact 1 has this many terms."""
    columns = [["define", [[k + 2, 0]]] for k in range(count)]
    return [*columns, ["derive", [[1, ["identity", k + 2]] for k in range(count)], None]]


@pytest.mark.parametrize(
    ("steps", "complaint"),
    [
        ([["derive", [[1, k, k]], None] for k in range(9)], "the fact is too large"),
        ([["derive", [[10**4000, k]], None] for k in range(9)], "the fact is too large"),
        ([["close", [[f"1/{10**40 + k}", ROW] for k in range(5000)]]], "too many digits"),
        ([*wide_fact(2000), ["close", [[1, 1, 1]]]], "the combination is too large"),
        ([*wide_fact(2000), ["close", [[1, 1]] * 20_000]], "the combination is too large"),
    ],
)
def test_a_short_file_cannot_ask_for_endless_work(steps, complaint, path):
    assert complaint in refusal(write_lines(path, [claim(MODEL, 5), *steps]))


def test_a_short_file_cannot_fill_the_memory(path, monkeypatch):
    monkeypatch.setattr("glmp_core.certificates.checker.proof.MAX_WORK", 10_000)
    steps = [*wide_fact(100), *[["derive", [[1, 1]], None]] * 100]
    assert "too much memory" in refusal(write_lines(path, [claim(MODEL, 5), *steps]))


def test_a_file_that_cannot_be_read_is_no_verdict(path):
    for unreadable in (path, path.parent):
        with pytest.raises(glmp.FileError, match="cannot read the file") as caught:
            glmp.verify(MODEL, unreadable)
        assert not isinstance(caught.value, glmp.CertificateError)
    with pytest.raises(glmp.ModelError, match="takes a Model"):
        glmp.verify("model.glmp", path)
