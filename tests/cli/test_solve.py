import json
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

import glmp_core
from glmp_cli.exits import ExitCode
from glmp_cli.summary import print_result
from glmp_core import Status, read_solution

DEMO = Path(__file__).parents[2] / "examples" / "two_products.glmp"


@pytest.fixture
def keywords(monkeypatch):
    """What the command passes to `solve`, which still does the work."""
    seen, solve = {}, glmp_core.solve

    def spy(model, **options):
        seen.update(options)
        return solve(model, **options)

    monkeypatch.setattr(glmp_core, "solve", spy)
    return seen


def test_demo_prints_its_optimum_by_name(glmp):
    done = glmp("solve", DEMO)
    assert done.code == 0
    assert done.rows[0] == ["status", "optimal"]
    fields = {row[0]: row[-1] for row in done.rows if row}
    assert float(fields["objective"]) == pytest.approx(1962, rel=1e-6)
    assert (fields["tables"], fields["chairs"]) == ("12", "15")


def test_progress_is_plain_lines_on_standard_error(glmp):
    done = glmp("solve shop.glmp")
    model, method, _, header, *rows = done.err.splitlines()
    assert model.startswith("shop.glmp: maximize over 2 variables (1 integer)")
    assert method.startswith("method: ") and method.endswith(" on auto")
    assert header.split() == ["time", "nodes", "open", "best", "bound", "gap"]
    assert any(row.startswith("*") for row in rows)
    assert not {"\x1b", "\r"} & set(done.out + done.err)


def test_quiet_keeps_only_the_result(glmp):
    done = glmp("solve shop.glmp --quiet")
    assert (done.code, done.err, done.rows[0]) == (0, "", ["status", "optimal"])


def test_json_is_all_of_standard_output(glmp):
    result = glmp("solve shop.glmp --json").json
    assert result["objective"] == pytest.approx(32, rel=1e-6)
    assert result["values"] == pytest.approx({"price": 6, "units": 8}, rel=1e-5)
    assert result["objective"] <= result["bound"]


@pytest.mark.parametrize(
    ("arguments", "status", "code"),
    [
        ("infeasible.glmp", "infeasible", 3),
        ("unbounded.glmp", "unbounded", 3),
        ("example11.glmp --node-limit 0", "node_limit", 4),
        ("example11.glmp --time-limit 0", "time_limit", 4),
    ],
)
def test_results_without_an_optimum(glmp, arguments, status, code):
    as_json, as_text = glmp(f"solve {arguments} --json"), glmp(f"solve {arguments}")
    assert (as_json.code, as_text.code) == (code, code)
    assert [as_json.json[key] for key in ("status", "bound", "gap")] == [status, None, None]
    assert as_text.rows[0] == ["status", status]
    assert not {"inf", "-inf", "nan", "None"} & set(as_text.out.split())


def test_every_status_has_its_exit_code():
    assert {status.value: ExitCode.of_status(status) for status in Status} == {
        "optimal": 0,
        "infeasible": 3,
        "unbounded": 3,
        "time_limit": 4,
        "node_limit": 4,
        "unresolved": 4,
        "interrupted": 130,
    }


def test_flags_reach_the_solver(glmp, keywords):
    options = {
        "backend": "simplex",
        "relaxation": "mccormick",
        "branching": "longest-edge",
        "node_selection": "depth-first",
        "preset": "default",
        "gap_rel": 0.01,
        "gap_abs": 0.02,
        "feasibility_tol": 1e-7,
        "time_limit": 600,
        "node_limit": 9999,
        "workers": 2,
        "checkpoint": "saved",
    }
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    done = glmp("solve shop.glmp", *flags)
    assert done.code == 0
    assert {name: keywords[name] for name in options} == options
    assert "mccormick on simplex; longest-edge branching; depth-first node selection" in done.err


def test_scheduler_supplies_the_executor(glmp, keywords, monkeypatch):
    pools = {}

    @contextmanager
    def cluster(address):
        with ThreadPoolExecutor(1) as pools[address]:
            yield pools[address]

    monkeypatch.setattr(glmp_core, "cluster", cluster)
    assert glmp("solve shop.glmp --scheduler stand-in").code == 0
    assert keywords["executor"] is pools["stand-in"]


def test_scheduler_without_its_extra_says_how_to_install_it(glmp, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    message = glmp("solve shop.glmp --scheduler stand-in").refusal
    assert "pip install" in message and "[cluster]" in message


def test_long_solution_is_shortened_and_rounding_noise_is_zero(capsys):
    values = {"noise": 1e-26, "small": 1e-9} | {f"x{i}": float(i % 2) for i in range(60)}
    print_result(replace(glmp_core.solve(glmp_core.read("shop.glmp")), values=values))
    lines = capsys.readouterr().out.splitlines()
    assert lines[-21] == "small = 1e-09"
    assert lines[-1].startswith("... 11 more nonzero and 31 more at zero")


def test_names_are_text_and_line_up(glmp):
    assert glmp("solve names.glmp").out.splitlines()[-3:] == [
        "[red]größe = 1",
        "价格       = 1",
        r"\x1b[2J    = 1",
    ]


def test_output_holds_what_json_prints(glmp):
    printed = glmp("solve shop.glmp --json -o best.json").json
    assert json.loads(Path("best.json").read_text()) == printed
    assert glmp("solve shop.glmp --output best.sol").code == 0
    assert read_solution("best.sol") == printed["values"]


def test_output_without_a_point_leaves_the_old_file_and_says_so(glmp):
    Path("best.sol").write_text("x 1\n")
    done = glmp("solve infeasible.glmp -q -o best.sol")
    assert (done.code, done.err) == (3, "best.sol was not written: there is no point\n")
    assert Path("best.sol").read_text() == "x 1\n"


def test_solution_that_cannot_be_saved_is_printed_in_full(glmp, hard_model, monkeypatch):
    def full_disk(result, path):
        raise glmp_core.FileError("cannot write the file: no space left on device", path)

    monkeypatch.setattr(glmp_core, "write_solution", full_disk)
    Path("middle.sol").write_text("".join(f"x{i} 0.5\n" for i in range(100)))
    done = glmp(f"solve {hard_model} --start middle.sol --node-limit 0 -o best.sol")
    assert done.code == 2 and "no space left" in done.err
    assert sum(row[1:2] == ["="] for row in done.rows) == 100


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("price 6\nunits 8\n", "stopped at the node limit"),
        ("price 9\nunits 8\n", "missed the constraint demand by 6, and was repaired"),
        ("units 8\n", "no value to 1 of 2 variables, and was completed"),
    ],
)
def test_start_gives_a_point_before_any_node(glmp, text, note):
    Path("start.sol").write_text(text)
    result = glmp("solve shop.glmp --start start.sol --node-limit 0 --json").json
    assert result["message"].endswith(note)
    assert result["values"]["units"] + 2 * result["values"]["price"] <= 20 + 1e-6


def test_start_may_also_be_the_output(glmp):
    Path("best.sol").write_text("price 2\nunits 0\n")
    assert glmp("solve shop.glmp --start best.sol -o best.sol").code == 0
    assert read_solution("best.sol")["units"] == 8
