""".nl files for tests: from Pyomo, from a few words, and text turned into binary."""

import struct

from glmp_core.formats import parse


def from_pyomo(model, path, **options):
    model.write(str(path), io_options={"symbolic_solver_labels": True, **options})
    return path


def text(*, objective="n0", logical=None, bounds=("3", "3"), integers=0, more="", defined=0):
    """One function's tokens are separated by spaces. The last variables are the integers."""
    header = [
        "g3 1 1 0",
        f" {len(bounds)} 0 1 0 0 {int(logical is not None)}",
        *(" 0 1", " 0 0", " 0 0 0", " 0 0 0 1", f" 0 {integers} 0 0 0", " 0 0", " 0 0"),
        f" {defined} 0 0 0 0",
    ]
    rule = [] if logical is None else ["L0", *logical.split()]
    lines = [*header, "b", *bounds, *more.splitlines(), *rule, "O0 0", *objective.split()]
    return "\n".join(lines) + "\n"


def small(**parts):
    return parse(text(**parts), "nl")


def as_binary(source, order):
    """`order` is struct's mark for the byte order."""
    lines = source.splitlines()
    lines[5] = f" 0 0 {1 if order == '<' else 2} 1"
    data = bytearray(("b" + "\n".join(lines[:10])[1:] + "\n").encode())
    segment, entry = "", "id"
    for line in (line.partition("#")[0].strip() for line in lines[10:]):
        letter = line[0] if line[0].isalpha() or segment in ("b", "r") else ""
        words = line[len(letter) :].split()
        if letter.isalpha() and letter not in "nvo":
            segment, entry = letter, "ii" if letter == "S" and int(words[0]) < 4 else "id"
        if letter == "n" and float(words[0]) in range(-40000, 40000):
            letter, words = "s" if abs(float(words[0])) < 9 else "l", [int(float(words[0]))]
        name = words.pop().encode() if letter == "S" else None
        codes = {"n": "d", "s": "h", "": entry}.get(letter, "dd" if letter.isdigit() else "iii")
        codes = codes[: len(words)]
        values = [float(w) if c == "d" else int(w) for c, w in zip(codes, words, strict=True)]
        data += letter.encode() + struct.pack(order + codes, *values)
        if name:
            data += struct.pack(order + "i", len(name)) + name
    return bytes(data)
