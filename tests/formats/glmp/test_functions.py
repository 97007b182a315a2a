import math

import pytest

from glmp_core import FileError
from glmp_core.formats import parse
from glmp_core.formats.glmp.writer import write_model

AT_3_AND_4 = {
    "x / y": 0.75,
    "6 / x / y * (x + 1)": 2,
    "(x + 1) / (y - 2)^2": 1,
    "1 / (1 / x + 1 / y)": 12 / 7,
    "y^0.5 + y^-1 + y^(-3/2) - 2 (x + 1)^1.5": 2 + 0.25 + 0.125 - 16,
    "(y^0.25)^2": 2,
    "3 * 2^x - 0.5^-y + 1^x": 9,
    "-2^x y": -32,
    "2 log(x) ln(y) + log10(25 y) + log2(y)": 2 * math.log(3) * math.log(4) + 4,
    "exp (x + 1) + EXP(0)": math.exp(4) + 1,
    "x sqrt(y) + abs(x - y)^2 / sqrt(x + 1)": 6.5,
    "max(x, y, 2) - min(x y,\n 20)": -8,
    "max(x-5,0) + min(y^2,10,9-x) + max(0,x)": 9,
    "max(x-1,0.5*min(y+9,10))": 5,
}


@pytest.mark.parametrize(("text", "value"), AT_3_AND_4.items())
def test_functions_are_read_and_written(text, value):
    model = parse(f"variables x, y\nmin {text}")
    assert model.objective.terms.value([3, 4]) == pytest.approx(value)
    written = write_model(model)
    assert parse(written).objective.terms.value([3, 4]) == model.objective.terms.value([3, 4])
    assert write_model(parse(written)) == written


def test_max_begins_an_objective_unless_it_has_a_list_of_arguments():
    model = parse("max (x + y) * min(x, y)\nmax(x, y) <= 5\nmin(x+1,2) >= 1")
    assert model.maximizing
    assert [row.terms.value([3, 4]) for row in model.constraints] == [4, 2]


def test_a_variable_may_have_the_name_of_a_function():
    model = parse('min log + 2 exp * (log + 1) + "max" (abs + 1) + log(log)')
    assert model.names == ["log", "exp", "max", "abs"]
    for read in model, parse(write_model(model)):
        assert read.objective.terms.value([1, 2, 3, 4]) == 24


def test_deep_nesting_is_refused_when_read_and_named_when_written():
    with pytest.raises(FileError, match="nested deeper"):
        parse("min " + "2^abs(" * 101 + "x" + ")" * 101)
    steps = "".join(f"let a{i + 1} = abs(a{i} - 1)\n" for i in range(1500))
    model = parse(write_model(parse(steps + "min a1500")))
    assert model.objective.terms.value([1502]) == 2
