"""Certificates as lists of lines, which tests can write by hand or change."""

import gzip
import json
from fractions import Fraction

import glmp


def read_lines(path):
    return [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]


def write_lines(path, lines):
    text = "".join(json.dumps(line) + "\n" for line in lines)
    path.write_bytes(gzip.compress(text.encode(), compresslevel=1))
    return path


def spelt(number):
    return "{}/{}".format(*Fraction(number).as_integer_ratio())


def claim(model, bound=None):
    """That no feasible point is as good as the bound, or without one, that there is none."""
    head = {"format": "glmp certificate", "version": 1, "rows": len(model.constraints)}
    if bound is None:
        return head | {"status": "infeasible"}
    return head | {"status": "bound", "bound": spelt(bound)}


def with_bound(lines, bound):
    """The same steps under a claim of this bound alone, so that only a step can refuse it."""
    return [lines[0] | {"status": "bound", "point": None, "bound": spelt(bound)}, *lines[1:]]


def proved(model, path, **options):
    """Solve with a certificate, which must be written without a warning."""
    result = glmp.solve(model, certificate=path, **options)
    assert list(result.warnings) == []
    return result, glmp.verify(model, path)
