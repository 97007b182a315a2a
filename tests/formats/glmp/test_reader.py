import pytest

from formats.models import lines
from glmp_core import FileError
from glmp_core.formats import parse


def test_every_kind_of_statement():
    text = """
    # a comment
    let cost = a + 2b
    MAXIMISE profit: cost * (a - 1) -   # continues after an operator
        (cost
         + 1) / 4
    s.t.
      "a label": 3 <= a + b <= 9
      a b >= cost
      -1 <= a, b <= 6
      2 - 2n >= -7
      limit: a <= 5
    integer n
    binary open
    variables unused
    """
    assert lines(parse(text)) == [
        "maximize (a + 2 b) * (a - 1) - 0.25 a - 0.5 b - 0.25",
        "a label: 3 <= a + b <= 9",
        "a*b - a - 2 b >= 0",
        "limit: a <= 5",
        "-1 <= a <= 6",
        "-1 <= b <= 6",
        "n <= 4.5, integer",
        "0 <= open <= 1, integer",
        "unused free",
    ]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2x + 3/4 y", 9),
        ("-x^2 + 2^3 y", 23),
        ("x**2 y / 2", 18),
        ("(x + 1)(y - 2)(x - y)", -8),
        ("x * -y - -x", -9),
        ("1e1x + .5y + 2.", 34),
        ("x / (1 + 1) + y^0 + (x^2)^2", 83.5),
        ("x² − 2 × x · y + y³ ÷ 8", -7),
        ("x + y + 2 x - 3 y + 4 x y + 5 x^2 -\n 6 y + 7 x", 91),
    ],
)
def test_arithmetic(text, value):
    assert parse(f"variables x, y\nmin {text}").objective.terms.value([3, 4]) == value


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        ("x ≥ −1\nx ≤ 2", (-1, 2)),
        ("2 >= x >= -inf", (-float("inf"), 2)),
        ("x == 3", (3, 3)),
        ("x <= 1\nx =< 5\nx => 0", (0, 1)),
        ("-2x <= 4\nx <= ∞", (-2, float("inf"))),
    ],
)
def test_an_unlabelled_row_on_one_variable_is_a_bound(text, bounds):
    model = parse(text)
    assert ((model.variables[0].lb, model.variables[0].ub), model.constraints) == (bounds, [])


def test_names():
    model = parse('min größe + 価格 + x₁ + x[1,2] + "min" + "a \\"b\\"" + X + x + free + 2 free')
    assert model.names == ["größe", "価格", "x₁", "x[1,2]", "min", 'a "b"', "X", "x", "free"]


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("", "1:1", "holds no model"),
        ("min (x + 1\nx <= 2", "1:5", "never closed"),
        ("min x + 1)", "1:10", "closes nothing"),
        ("min x +", "1:8", "not the end of the file"),
        ("min x\n  + y", "2:6", "end its line with an operator"),
        ("min x\nmax y", "2:1", "second objective"),
        ("min\nsubject to\nx <= 1", "2:1", "needs an expression"),
        ("min x + y subject to\nx >= 1", "1:11", "must begin a line"),
        ("min x st\nx >= 1", "1:7", "unexpected 'st'"),
        ("x >= 0 free", "1:8", "unexpected 'free'"),
        ("x >= 0 integer", "1:8", "must begin a line"),
        ("min x <= 1", "1:7", "holds no comparison"),
        ("x < 1", "1:3", "use <=, >= or ="),
        ("0 <= x >= 1", "1:8", "<= twice"),
        ("y <= x <= 1", "1:1", "must be constants"),
        ("x >= inf", "1:1", "infinite value"),
        ("x <= 1,5", "1:6", "decimal comma"),
        ("min x + y + 1,5 x + y", "1:13", "decimal comma"),
        ("x <= 1.000.000", "1:6", "thousands separator"),
        ("x <= 1 000", "1:8", "operator is missing"),
        ("min nan x", "1:5", "NaN"),
        ("min x + 1e999 x + y", "1:9", "too large"),
        ("min 1e200 * 1e200 x", "1:1", "too large"),
        ("min x / (1 - 1)", "1:9", "division by zero"),
        ("min (-2)^x", "1:9", "must be positive"),
        ("min e^x", "1:6", r"write e\^x as exp\(x\)"),
        ("min x^2^3", "1:8", "needs parentheses"),
        ("min (-1)^0.5 x", "1:9", "not a finite real number"),
        ("min sin(x)", "1:5", r"functions such as sin\(\)"),
        ("min log(x, 2)", "1:5", "takes one argument"),
        ("min 2 max(x)", "1:7", "two or more arguments"),
        ("min x + log(0)", "1:9", "undefined"),
        ("min max(x, 1,5)", "1:12", "decimal comma"),
        ("min max(x + 1,000)", "1:13", "thousands separator"),
        ("min log(x + 1,5)", "1:13", "decimal comma"),
        ("min x(1)", "1:5", "write an index as"),
        ('min "x', "1:5", "closing"),
        ("min x\nlet x = 2", "2:5", "needs a new name"),
        ("let f = x + y\ninteger f", "2:9", "not a variable"),
        ("min x\nend\nx <= 1", "3:1", "nothing after `end`"),
        ("begin\nmin x\n", "3:1", "cut short"),
    ],
)
def test_errors_name_the_place_and_the_cause(text, place, cause):
    with pytest.raises(FileError, match=f"^{place}: .*{cause}"):
        parse(text)
