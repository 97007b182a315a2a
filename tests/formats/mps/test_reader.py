import pytest

from formats.models import lines
from glmp_core import FileError, UnsupportedError
from glmp_core.formats import parse

COLUMNS = " x cost 1 row 1\n y row 2"
INTEGER_COLUMNS = " m 'MARKER' 'INTORG'\n x cost 1 row 1\n m 'MARKER' 'INTEND'\n y row 2"


def mps(tail="", head="", kind="L", columns=COLUMNS):
    rows = f"ROWS\n N cost\n {kind} row"
    return parse(f"NAME test\n{head}\n{rows}\nCOLUMNS\n{columns}\n{tail}\nENDATA\n", "mps")


def test_the_fixed_layout_lets_names_hold_spaces():
    text = """\
NAME          A TEST
ROWS
 N  THE COST
 G  ROW 1
COLUMNS
    X 1       THE COST           1.5   ROW 1            2.0D0
RHS
              ROW 1               4.
BOUNDS
 UP           X 1                  9
QCMATRIX      ROW 1
    X 1       X 1                  3
ENDATA
"""
    expected = ["minimize 1.5 X 1", "ROW 1: 3 X 1^2 + 2 X 1 >= 4", "0 <= X 1 <= 9"]
    assert lines(parse(text, "mps")) == expected


def test_case_indentation_comments_and_spare_objectives_do_not_matter():
    text = "* a\nrows\nn cost\nn spare\nl row\ncolumns\nx cost 1 spare 5\nx row 1 $ b\nrhs\nrow 4"
    assert lines(parse(text + "\nendata", "mps")) == ["minimize x", "row: x <= 4", "x >= 0"]


@pytest.mark.parametrize(
    ("parts", "objective"),
    [
        ({"head": "OBJSENSE\n MAX"}, "maximize x"),
        ({"head": "OBJSENSE MAXIMIZE"}, "maximize x"),
        ({"head": "OBJSENSE\nMIN"}, "minimize x"),
        ({"head": "OBJNAME\n row", "kind": "N"}, "minimize x + 2 y"),
        ({"tail": "RHS\n r cost 2.5"}, "minimize x - 2.5"),
        ({"tail": "QUADOBJ\n x x 4\n x y 3"}, "minimize 2 x^2 + 3 x*y + x"),
        ({"tail": "QSECTION cost\n x x 4\n y x 3"}, "minimize 2 x^2 + 3 x*y + x"),
        ({"tail": "QMATRIX\n x x 4\n x y 3\n y x 3"}, "minimize 2 x^2 + 3 x*y + x"),
    ],
)
def test_objectives(parts, objective):
    assert lines(mps(**parts))[0] == objective


@pytest.mark.parametrize(
    ("kind", "tail", "row"),
    [
        ("E", "", "x + 2 y = 0"),
        ("E", " y row 0\n z row 0\n z row 3", "x + 2 y + 3 z = 0"),
        ("L", "RHS\n r row 1e30", "x + 2 y <= inf"),
        ("L", "RHS\n r row 5\nRANGES\n r row -2", "3 <= x + 2 y <= 5"),
        ("G", "RHS\n r row 5\nRANGES\n r row -2", "5 <= x + 2 y <= 7"),
        ("E", "RHS\n r row 5\nRANGES\n r row 2", "5 <= x + 2 y <= 7"),
        ("E", "RANGES\n r row -2\nRHS\n r row 5", "3 <= x + 2 y <= 5"),
        ("G", "QCMATRIX row\n x x 4\n x y 3\n y x 3", "4 x^2 + 6 x*y + x + 2 y >= 0"),
        ("G", "QSECTION row\n x x 4\n y x 3", "2 x^2 + 3 x*y + x + 2 y >= 0"),
    ],
)
def test_rows(kind, tail, row):
    assert lines(mps(tail, kind=kind))[1] == f"row: {row}"


@pytest.mark.parametrize(
    ("columns", "bounds", "expected"),
    [
        (COLUMNS, "", "x >= 0"),
        (COLUMNS, " LO b x -1", "x >= -1"),
        (COLUMNS, " UP b x 4", "0 <= x <= 4"),
        (COLUMNS, " UP x 4", "0 <= x <= 4"),
        (COLUMNS, " UP b x -4", "x <= -4"),
        (COLUMNS, " UP b x -4\n LO b x 0", "0 <= x <= -4"),
        (COLUMNS, " FX b x 2", "x = 2"),
        (COLUMNS, " FR b x", "x free"),
        (COLUMNS, " MI b x", "x free"),
        (COLUMNS, " LO b x -1e30\n UP b x Inf", "x free"),
        (COLUMNS, " PL x", "x >= 0"),
        (COLUMNS, " BV b x", "0 <= x <= 1, integer"),
        (COLUMNS, " BV x 1", "0 <= x <= 1, integer"),
        (COLUMNS, " LI b x 2", "x >= 2, integer"),
        (COLUMNS, " UI b x 7", "0 <= x <= 7, integer"),
        (INTEGER_COLUMNS, "", "0 <= x <= 1, integer"),
        (INTEGER_COLUMNS, " LO b x 0", "x >= 0, integer"),
    ],
)
def test_bounds(columns, bounds, expected):
    assert lines(mps(f"BOUNDS\n{bounds}", columns=columns))[2:] == [expected, "y >= 0"]


@pytest.mark.parametrize(
    ("tail", "feature"),
    [
        ("GENCONS\n MAX g\n x", "general constraints"),
        ("CSECTION k 0 QUAD\n x\n y", "cones"),
        ("PWLOBJ\n x 0 0", "piecewise-linear"),
    ],
)
def test_what_we_do_not_solve_is_refused_by_name(tail, feature):
    with pytest.raises(UnsupportedError, match=rf"^\d+:\d+: {feature}"):
        mps(tail)


@pytest.mark.parametrize(
    ("tail", "place", "cause"),
    [
        (" z other 1", "9:4", "no row named 'other'"),
        (" z row 1,5", "9:8", "decimal comma"),
        (" z row NaN", "9:8", "NaN"),
        (" z row", "9:2", "a line of COLUMNS holds"),
        (" y row 3", "9:4", "a second coefficient"),
        ("BOUNDZ", "9:1", "unknown section 'BOUNDZ'"),
        ("BOUNDS\n UP b z 1", "10:7", "no column named 'z'"),
        ("BOUNDS\n XX b x 1", "10:2", "a type such as UP"),
        ("BOUNDS\n LO b x 1e30", "10:2", "infinite value"),
        ("RHS\n a row 1\n b cost 2", "11:2", "a second RHS set"),
        ("RHS\n a row 1 row 2", "10:4", "a second RHS entry"),
        ("RHS\n a row -1e30", "5:4", "infinite value"),
        ("QMATRIX\n x y 1", "10:2", "must be symmetric"),
        ("QUADOBJ\n x x 1\nQMATRIX\n x x 1", "11:1", "second quadratic section"),
        ("QCMATRIX cost\n x x 1", "9:1", "needs a constraint"),
        ("ENDATA\nRHS", "10:1", "goes on after ENDATA"),
    ],
)
def test_errors_name_the_place_and_the_cause(tail, place, cause):
    with pytest.raises(FileError, match=f"^{place}: .*{cause}"):
        mps(tail)
