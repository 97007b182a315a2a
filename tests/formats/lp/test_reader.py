import pytest

from formats.models import lines
from glmp_core import FileError, UnsupportedError
from glmp_core.formats import parse


def lp(objective="x", rows="c: x + y <= 1", tail=""):
    return parse(f"Minimize\n{objective}\nSubject To\n{rows}\n{tail}\nEnd\n", "lp")


def test_every_section():
    text = r"""\ a comment
    MAXIMIZE
     gain: 2 x - y + 3 + [ 4 x ^ 2 - 2 x * y ] / 2
    SUCH THAT
     first: x + y
        + 2 x - 3 y + k < 4   \ another
     -1 <= x - b =< 2.5
     curved: [ x^2 + 3 x*y ] - y >= -1e1
    Lazy Constraints
     lazy: k + 1 = 2
    BOUNDS
     y free
     -2 <= k <= 1e30
    GENERALS k
    BINARIES
     b
    END
    """
    assert lines(parse(text, "lp")) == [
        "maximize 2 x^2 - x*y + 2 x - y + 3",
        "first: 3 x - 2 y + k <= 4",
        "-1 <= x - b <= 2.5",
        "curved: x^2 + 3 x*y - y >= -10",
        "lazy: k + 1 = 2",
        "x >= 0",
        "y free",
        "k >= -2, integer",
        "0 <= b <= 1, integer",
    ]


@pytest.mark.parametrize(
    ("bound", "expected"),
    [
        ("x <= 4", "0 <= x <= 4"),
        ("x <= -4", "0 <= x <= -4"),
        ("4 >= x", "0 <= x <= 4"),
        ("x = -2", "x = -2"),
        ("-inf <= x <= +INFINITY", "x free"),
        ("x >= -1e20", "x free"),
        ("x FREE\nx <= 3", "x <= 3"),
        ("−1 ≤ x ≤ ∞", "x >= -1"),
    ],
)
def test_bounds(bound, expected):
    assert lines(lp(tail=f"Bounds\n{bound}"))[2] == expected


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("", "0"),
        ("obj:", "0"),
        ("obj: -5", "-5"),
        ("3x + 2 * y", "3 x + 2 y"),
        ("- [ 2 x² + y ** 2 ] / 2", "-x^2 - 0.5 y^2"),
        ("x(1,2) + x[3] + a.b#c + größe", "x(1,2) + x[3] + a.b#c + größe"),
        ("x +\n bin + 2 end", "x + bin + 2 end"),
    ],
)
def test_objectives(objective, expected):
    assert repr(lp(objective).objective) == expected


@pytest.mark.parametrize(
    ("parts", "feature"),
    [
        ({"rows": "c: b = 1 <-> x <= 2"}, "indicator constraints with <->"),
        ({"tail": "General Constraints\ng: x = MAX ( y , 1 )"}, "general constraints"),
        ({"tail": "PWLObj\nx: (0, 0) (1, 1)"}, "piecewise-linear"),
        ({"tail": "User Cuts\nx <= 1"}, "user cuts"),
        ({"objective": "multi-objectives\na: Priority=1\nx"}, "multiple objectives"),
    ],
)
def test_what_we_do_not_solve_is_refused_by_name(parts, feature):
    with pytest.raises(UnsupportedError, match=rf"^\d+:\d+: {feature}"):
        lp(**parts)


def test_an_empty_section_of_an_unsupported_kind_states_nothing():
    assert lines(lp(tail="Semi-Continuous\nSOS")) == lines(lp())


@pytest.mark.parametrize(
    ("parts", "place", "cause"),
    [
        ({"objective": "[ x^2 ]"}, "3:1", "'/ 2'"),
        ({"objective": "[ x^3 ] / 2"}, "2:5", "expected 2"),
        ({"objective": "x * y"}, "2:3", r"inside \[ \]"),
        ({"objective": "(x + y)"}, "2:1", "no parentheses"),
        ({"objective": "x + 1,5 x + y"}, "2:5", "decimal comma"),
        ({"objective": "nan x"}, "2:1", "NaN"),
        ({"objective": "x +"}, "3:1", "expected a variable"),
        ({"rows": "x + y"}, "6:1", "<=, >= or ="),
        ({"rows": "x <= y"}, "4:6", "expected a number"),
        ({"rows": "x <= 2 y"}, "4:8", "ends in one number"),
        ({"rows": "x >= inf"}, "4:1", "infinite value"),
        ({"rows": "1 <= x >= 2"}, "4:8", "<= twice"),
        ({"tail": "Bounds\nx <= -inf"}, "6:1", "infinite value"),
        ({"tail": "Maximize\ny"}, "5:1", "one objective"),
        ({"tail": "End\nx <= 1"}, "6:1", "goes on after End"),
        ({"objective": "x + bin", "tail": "Generals\n bin\n x"}, "6:2", "rename the variable"),
    ],
)
def test_errors_name_the_place_and_the_cause(parts, place, cause):
    with pytest.raises(FileError, match=f"^{place}: .*{cause}"):
        lp(**parts)
