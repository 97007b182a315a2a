import json
import math

import pytest

from formats.models import AWKWARD_NAMES, FORMATS
from glmp_core import (
    FileError,
    Model,
    Result,
    Status,
    read,
    read_solution,
    solve,
    write,
    write_solution,
)
from glmp_core.formats import parse

HIGHS = """Model status
Optimal

# Primal solution values
Feasible
Objective 3
# Columns 2
x 1.5
y -2
# Rows 1
x 9
"""


def result(values, status=Status.OPTIMAL, objective=3.0):
    counts = dict.fromkeys(["nodes", "iterations", "lp_solves", "pivots", "seconds"], 1)
    texts = {"message": "", "method": ""}
    found = {"status": status, "objective": objective, "bound": -math.inf, "values": values}
    return Result(model=Model(), **found, **counts, **texts)


@pytest.mark.parametrize("name", ["point.sol", "point.json", "point.SOL.gz"])
@pytest.mark.parametrize("names", [[], [*AWKWARD_NAMES, "# end", "=obj=", "{", "values"]])
def test_write_then_read_keeps_every_name_and_bit(tmp_path, name, names):
    values = {name: (index - 9) / 7e7 for index, name in enumerate(names)}
    write_solution(result(values), tmp_path / name)
    assert list(read_solution(tmp_path / name).items()) == list(values.items())


@pytest.mark.parametrize("name", ["point.sol", "point.json"])
def test_our_file_cut_anywhere_is_an_error(tmp_path, name):
    write_solution(result({"x": 1.25, "y": 375.0}), path := tmp_path / name)
    data = path.read_bytes().rstrip()
    for length in range(len(data)):
        path.write_bytes(data[:length])
        with pytest.raises(FileError):
            read_solution(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "x 1.5\r\n\r\n  y\t−2",
        "# glmp solution\n# Status = optimal\n# Objective value = 3\nx 1.5\ny -2\n# end\n",
        "solution status: optimal\nobjective value: 3\nx 1.5 \t(obj:2)\ny -2 \t(obj:0)\n",
        "x = 1.5\ny=-2",
        "x: 1.5\ny : -2",
        "x,1.5\ny, -2",
        'name,value\n"x","1.5"\ny,-2,\n,,',
        "Variable;Value\nx;1.5\ny;-2",
        ",0\nx,1.5\ny,-2",
        ",name,value\n0,x,1.5\n1,y,-2",
        "value,name\n1.5,x\n-2,y",
        "name\tcost\tvalue\tnote\nx\t7\t1.5\ny\t\t-2\tlow",
        "Weekly report,\n,\nname,,value\nx,,1.5\ny,,-2",
        "sep=;\nname;value\nx;1.5\ny;-2",
        "=obj= 3\nx 1.5\ny -2e0\n",
        HIGHS,
        "# Columns -2\nx 1.5 0\ny -2 7\n",
        '{"x": 1.5, "y": -2}',
        '{"objective": 3, "values": {"x": 1.5, "y": -2}}',
    ],
)
def test_layouts_of_other_solvers_and_of_people(tmp_path, text, encoding):
    (path := tmp_path / "point.txt").write_bytes(text.encode(encoding))
    assert read_solution(path) == {"x": 1.5, "y": -2}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds no point"),
        ("# Objective value = 3\n", "holds no point"),
        ("solution status: infeasible\nno solution available\n", ":2: the file holds no point"),
        ("Model status\nInfeasible\n", "holds no point"),
        (HIGHS.partition("y -2")[0], "promises 2 values and holds 1"),
        ("x 1\ny 1,5", ":2:3: '1,5' has a decimal comma"),
        ("x,1,5", ":1:3: '1,5' has a decimal comma"),
        ("x;1,5", ":1:3: '1,5' has a decimal comma"),
        ("name,value\nx,1,5", ":2:3: '1,5' has a decimal comma"),
        ("name,value\nx,about 12", ":2:3: expected a number"),
        ("name,value\nx,", ":2:1: this row has no value"),
        ("name,value\n", "holds no point"),
        ("x,1\nname,value\ny,2", ":2:6: expected a number"),
        ("x nan", ":1:3: a number cannot be NaN"),
        ("x 1\nx 2", ":2:1: a second value for 'x'"),
        ("a b 1", ":1:1: expected a name and a number"),
        ('{"x": 1, "x": 2}', "a second value for 'x'"),
        ('{"x": "1"}', "'x' is not a finite number"),
        ('{"x": NaN}', "'x' is not a finite number"),
        ('{"x": 1,\n', ":2:1: not valid JSON"),
        pytest.param('{"x":' + "[" * 200_000, "nested too deeply", id="deep"),
    ],
)
def test_errors_name_the_cause(tmp_path, text, cause):
    (path := tmp_path / "point.sol").write_text(text)
    with pytest.raises(FileError, match=cause):
        read_solution(path)


@pytest.mark.parametrize(
    ("text", "cause"), [("// a note\n{}", ":1:1: not valid JSON"), ("[1.5]", "a JSON object")]
)
def test_a_file_named_json_must_hold_an_object(tmp_path, text, cause):
    (path := tmp_path / "point.json").write_text(text)
    with pytest.raises(FileError, match=cause):
        read_solution(path)


def test_a_separator_within_a_name_is_part_of_it(tmp_path):
    (path := tmp_path / "point.csv").write_text('x[1,2],1\nx(a=b) = 2\n"a, b",3\na:b 4\nc,d 5')
    assert read_solution(path) == {"x[1,2]": 1, "x(a=b)": 2, "a, b": 3, "a:b": 4, "c,d": 5}


def test_a_name_in_a_table_needs_no_quotes(tmp_path):
    (path := tmp_path / "point.csv").write_text('name,value\nnight shift,1\nx[1,2],2\n"a, b",3')
    assert read_solution(path) == {"night shift": 1, "x[1,2]": 2, "a, b": 3}


def test_a_result_with_no_point_goes_only_into_json(tmp_path):
    infeasible, path = result({}, Status.INFEASIBLE, None), tmp_path / "result.json"
    with pytest.raises(FileError, match="no point to write: the status is infeasible"):
        write_solution(infeasible, tmp_path / "result.sol")
    write_solution(infeasible, path)
    assert list(tmp_path.iterdir()) == [path]
    assert json.loads(path.read_text())["bound"] is None
    with pytest.raises(FileError, match="holds no point"):
        read_solution(path)


@pytest.mark.parametrize("format", FORMATS)
def test_the_solution_of_a_written_model_fits_the_original(tmp_path, format):
    model = parse('max ("unit price" - 2) * n\nn + 2 "unit price" <= 20\n0 <= n <= 20\ninteger n')
    write(model, tmp_path / f"model.{format}")
    write_solution(solve(read(tmp_path / f"model.{format}")), tmp_path / "point.sol")
    assert read_solution(tmp_path / "point.sol") == pytest.approx({"unit price": 6, "n": 8})


def test_an_unknown_extension_is_refused(tmp_path):
    with pytest.raises(FileError, match=r"must end in \.sol or \.json"):
        write_solution(result({"x": 1.0}), tmp_path / "model.lp")
