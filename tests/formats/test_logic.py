"""Indicator, SOS and semi-continuous constraints, by the points of a grid that they allow."""

from itertools import product

import pytest

from glmp_core import FileError, read, write
from glmp_core.formats import parse
from glmp_core.modeling.feasibility import violations

GRID = list(product([0, 0.5, 1, 2, 5], repeat=3))


def lp(rows="", tail=""):
    return parse(f"Minimize\nx + y + z\nSubject To\n{rows}\n{tail}\nEnd", "lp")


def mps(tail="", columns=" x cost 1 row 1\n y row 1\n z cost 1"):
    return parse(f"ROWS\n N cost\n L row\nCOLUMNS\n{columns}\n{tail}\nENDATA", "mps")


def assert_allows(model, rule):
    assert model.names == ["x", "y", "z"]
    allowed = [point for point in GRID if not violations(model, point, 1e-9)]
    assert allowed == [point for point in GRID if rule(*point)]


def one_of(x, y, z):
    return (x > 0) + (y > 0) + (z > 0) <= 1


def not_both_ends(x, y, z):
    """The order is y, x, z."""
    return not (y and z)


@pytest.mark.parametrize(
    ("rows", "tail", "rule"),
    [
        ("c: z = 1 -> x + y <= 1", "Binary\nz", lambda x, y, z: z == 0 or (z == 1 and x + y <= 1)),
        ("z = 0 -> x - y = 1", "Binary\nz", lambda x, y, z: z == 1 or (z == 0 and x - y == 1)),
        ("", "SOS\ns: S1:: x:1 y:2 z:3", one_of),
        ("", "SOS\ns:  S2 :: x:2 y:-1.5\n z:3", not_both_ends),
        ("", "SOS\nS2::\n y: 1\n x: 2\n z: 3", not_both_ends),
        ("", "SOS\na: S1:: x:1 y:2\nb: S1:: y:1 z:2\nS1:: x:1 z:1", one_of),
        ("s: S1:: x:1 y:2 z:3\nc: 2 x <= 2", "", lambda x, y, z: one_of(x, y, z) and x <= 1),
        ("", "Bounds\n1 <= x <= 2\nSemi-Continuous\nx", lambda x, y, z: x in (0, 1, 2)),
        ("", "Bounds\nx >= 2\nSemis\nx", lambda x, y, z: x in (0, 2, 5)),
        ("", "Bounds\n0.5 <= x <= 2\nGenerals\nx\nSemi\nx", lambda x, y, z: x in (0, 1, 2)),
    ],
)
def test_lp(rows, tail, rule):
    assert_allows(lp(rows, tail), rule)


@pytest.mark.parametrize(
    ("tail", "rule"),
    [
        ("SOS\n S1 s\n x 1\n y 2\n z 3", one_of),
        ("SOS\n S2 SOS s 1\n x:2\n y:1\n z:3", not_both_ends),
        ("SETS\n S2 s\n s x 2\n s y 1\n s z 3", not_both_ends),
        ("SOS\n S2\n y\n x\n z", not_both_ends),
        ("SOS\n S1 a\n x 1\n y 2\n S1 b\n y 1\n z 2\n S1 c\n x 1\n z 2", one_of),
        ("BOUNDS\n LO b x 1\n SC b x 2", lambda x, y, z: x in (0, 1, 2)),
        ("BOUNDS\n SC b x 1e30\n LO b x 2", lambda x, y, z: x in (0, 2, 5)),
        ("BOUNDS\n SC b x\n LO b x 2", lambda x, y, z: x in (0, 2, 5)),
        ("BOUNDS\n SI b x 2\n LO b x 0.5", lambda x, y, z: x in (0, 1, 2)),
    ],
)
def test_mps(tail, rule):
    assert_allows(mps(f"RHS\n r row 99\n{tail}"), rule)


def test_an_indicator_in_mps():
    model = mps("RHS\n r row 1\nBOUNDS\n BV b z\nINDICATORS\n IF row z 0")
    assert_allows(model, lambda x, y, z: z == 1 or (z == 0 and x + y <= 1))


def test_a_set_between_markers():
    columns = " S1 s 'MARKER' 'SOSORG'\n x cost 1\n y cost 1\n e 'MARKER' 'SOSEND'\n z cost 1"
    assert_allows(mps(columns=columns), lambda x, y, z: not (x and y))


@pytest.mark.parametrize("format", ["glmp", "lp", "mps"])
def test_a_converted_file_allows_the_same_points(tmp_path, format):
    model = lp("c: z = 1 -> x <= 1", "Bounds\ny >= 2\nBinary\nz\nSemi\ny\nSOS\nS1:: x:1 y:2")
    write(model, path := tmp_path / f"model.{format}")
    assert_allows(
        read(path),
        lambda x, y, z: (z == 0 or (z == 1 and x <= 1)) and (not y or (y >= 2 and not x)),
    )


@pytest.mark.parametrize(
    ("reading", "text", "cause"),
    [
        (lp, ("c: z = 1 -> x <= 1",), "4:4: 'z' switches a constraint, so it must be binary"),
        (lp, ("c: z = 2 -> x <= 1",), "4:4: .*compared with 0 or 1"),
        (lp, ("c: z + y = 1 -> x <= 1",), "4:14: an indicator constraint begins with"),
        (lp, ("", "SOS\ns: S3:: x:1"), "6:4: expected S1:: or S2::"),
        (lp, ("", "SOS\ns: S1:: x:1 x:2"), "6:1: .*a variable twice"),
        (lp, ("", "SOS\ns: S2:: x:1 y:1 z:2"), "6:1: .*so they must differ"),
        (mps, ("INDICATORS\n IF row z 1",), "9:2: 'z' switches a constraint"),
        (mps, ("INDICATORS\n IF row z 2",), "9:2: a line of INDICATORS holds"),
        (mps, ("INDICATORS\n IF cost z 1",), "9:5: an indicator needs a constraint"),
        (mps, ("SOS\n x 1",), "9:2: a line of SOS holds"),
        (mps, ("SOS\n S1 s\n w 1",), "10:2: COLUMNS has no column named 'w'"),
        (mps, ("SOS\n S2 s\n x 1\n y 1",), "9:2: .*so they must differ"),
    ],
)
def test_errors_name_the_place_and_the_cause(reading, text, cause):
    with pytest.raises(FileError, match=f"^{cause}"):
        reading(*text)
