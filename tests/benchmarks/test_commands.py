"""The commands from end to end, on problems so small that their times mean nothing."""

import json
import os
import time
from pathlib import Path

import pytest

from benchmarks import (
    ablation,
    backends,
    expanded,
    forms,
    growth,
    instances,
    long_searches,
    race,
    refresh,
    scaling,
    startup,
)
from benchmarks.outcome import Outcome
from benchmarks.worker import Worker, WorkerError

BOX = "maximize x * y\nsubject to\n x + y <= 4\n 0 <= x, y <= 3\n"


@pytest.fixture
def folder(tmp_path):
    for name, text in {"right.glmp": BOX, "wrong.glmp": BOX, "cut.glmp": "minimize (x"}.items():
        (tmp_path / name).write_text(text)
    index = "file status objective\nright.glmp optimal 4\nwrong.glmp optimal 3\ncut.glmp refused\n"
    (tmp_path / "index.tsv").write_text(index.replace(" ", "\t"))
    return tmp_path


def test_the_runner_fails_on_an_answer_that_the_index_contradicts(folder, capsys):
    assert instances.main([str(folder)]) == 1
    *_, failed, counts = capsys.readouterr().out.splitlines()
    assert failed == f"FAILED: {folder.name}/wrong.glmp"
    assert counts == "3 files: 2 ok, 0 not proved, 1 failed"


def test_a_tiny_optimum_is_judged_by_its_digits_on_request(folder):
    (folder / "index.tsv").write_text("file\tstatus\tobjective\ntiny.glmp\toptimal\t2e-8\n")
    (folder / "tiny.glmp").write_text("minimize 1e-8 x\n 1 <= x <= 3\n")
    assert instances.main([str(folder)]) == 0
    assert instances.main([str(folder), "--relative"]) == 1


def test_a_missing_proof_fails_on_request(folder):
    arguments = [str(folder), "--only", "right", "--time-limit", "1e-9"]
    assert instances.main(arguments) == 0
    assert instances.main([*arguments, "--require-proof"]) == 1


def test_the_halves_are_counted_apart(folder, capsys):
    instances.main([str(folder), "--halves"])
    rows = [line.split("|")[1:5] for line in capsys.readouterr().out.splitlines() if "half" in line]
    assert [[cell.strip() for cell in row] for row in rows] == [
        ["glmp, odd half", "2", "1", "0"],  # cut and wrong
        ["glmp, even half", "1", "1", "1"],
    ]


def test_a_missing_file_does_not_pass_as_a_refusal(folder, capsys):
    (folder / "cut.glmp").unlink()
    with pytest.raises(SystemExit):
        instances.main([str(folder)])
    assert "cut.glmp is missing" in capsys.readouterr().err


def test_a_race_records_every_run(tmp_path, capsys):
    arguments = "--families sum --sizes 1,2,4 --seeds 3 4 --solvers glmp gscip --forms lifted"
    assert race.main([*arguments.split(), "--no-plot", "--output", str(tmp_path)]) == 0
    assert capsys.readouterr().out.endswith("All answers agree.\n")
    runs = json.loads((tmp_path / "race.json").read_text())["runs"]
    assert [(run["solver"], run["problem"][-1], run["status"]) for run in runs] == [
        (solver, seed, "optimal") for solver in ("glmp", "gscip") * 2 for seed in "34"
    ]


@pytest.mark.parametrize(
    ("command", "arguments"),
    [
        (race, "--sizes 2,20"),
        (race, "--sizes 0,1,1"),
        (race, "--seeds -1"),
        (race, "--time-limit 0"),
        (race, "--families"),
        (race, "--families nash --sizes 2,3,4"),
        (backends, "--seeds 0"),
        (expanded, "--time-limit nan"),
        (growth, "--peer nowhere"),
        (scaling, "--variables 0"),
        (startup, "--repeats 0"),
    ],
)
def test_unusable_arguments_are_usage_errors(command, arguments):
    with pytest.raises(SystemExit) as stop:
        command.main(arguments.split())
    assert stop.value.code == 2


def test_growth_runs_a_checkout_as_its_peer(tmp_path, capsys):
    arguments = ["--variables", "20", "--seeds", "1", "--sparse-only", "--peer"]
    assert growth.main([*arguments, str(Path(__file__).parents[2])]) == 0
    (tmp_path / "glmp_core").mkdir()
    (tmp_path / "glmp_core/__init__.py").write_text("raise ImportError('not ours')")
    (tmp_path / "pyproject.toml").write_text("[project.entry-points]")
    assert growth.main([*arguments, str(tmp_path)]) == 1
    assert "not ours" in capsys.readouterr().out


def test_the_expanded_comparison_checks_its_answers():
    outcomes = expanded.measure(expanded.generate("sum", 1, 2, 4), repeats=1, time_limit=60)
    assert expanded.faults(outcomes) == []
    worse = Outcome("time_limit", None, outcomes[expanded.FACTORED].objective + 1)
    found = expanded.faults(outcomes | {expanded.EXPORTED: worse})
    assert {"expanded: not proved", "factors contradicts expanded"} <= set(found)


def test_a_form_is_slow_if_it_is_far_behind_the_best_or_unproved():
    times = {"best": 0.1, "near": 0.54, "far": 0.56}
    outcomes = {form: Outcome("optimal", seconds=seconds) for form, seconds in times.items()}
    assert forms.slow_forms(outcomes | {"open": Outcome("unresolved", seconds=0.2)}) == [
        "far",
        "open",
    ]


def test_the_backends_are_compared_on_trees_only():
    pairs = [
        (Outcome("optimal", nodes=90, seconds=0.5), Outcome("time_limit", nodes=110, seconds=9.0)),
        (Outcome("optimal", nodes=99, seconds=1.0), Outcome("optimal", nodes=99, seconds=1.0)),
    ]
    assert backends.row("files", pairs, 8.0)[1:] == ["1", "0.5", "90", "8 (0)", "110", "16"]


def test_a_page_gets_the_output_of_the_chosen_commands(tmp_path):
    block = "```sh\n{}\n```\n\n<!-- output -->\n\n{}\n\n<!-- end -->\n".format
    page, commands = tmp_path / "page.md", ("echo new", "echo kept", "echo new; exit 3")
    page.write_text("Prose.\n".join(block(command, "old") for command in commands))
    assert refresh.main([str(page), "new"]) == 1
    assert page.read_text() == "Prose.\n".join(map(block, commands, ["new", "old", "new"]))


def test_a_worker_outlives_an_error_a_death_and_a_hang():
    with Worker() as worker:
        with pytest.raises(WorkerError, match="ValueError"):
            worker.call(int, "x", timeout=60)
        with pytest.raises(WorkerError, match="exit code 3"):
            worker.call(os._exit, 3, timeout=60)
        with pytest.raises(WorkerError, match="without an answer"):
            worker.call(time.sleep, 600, timeout=0.01)
        assert worker.call(os.getenv, "OMP_NUM_THREADS", timeout=60) == "1"


def test_every_variant_of_the_ablation_still_solves(folder, capsys):
    assert ablation.main(["--seeds", "0", "--folder", str(folder), "--time-limit", "60"]) == 0
    _, _, *rows, _, verdict = capsys.readouterr().out.splitlines()
    assert len(rows) == len(ablation.VARIANTS) and not any(row.endswith(") |") for row in rows)
    assert verdict == "All answers agree."


@pytest.mark.parametrize(("optimum", "code"), [(4, 0), (5, 1)])
def test_every_variant_of_a_long_search_is_judged(optimum, code, tmp_path, capsys):
    (tmp_path / "box.glmp").write_text(BOX)
    (tmp_path / "index.tsv").write_text(f"file\tstatus\tobjective\nbox.glmp\toptimal\t{optimum}\n")
    assert long_searches.main([str(tmp_path), "--time-limit", "60"]) == code
    table, verdicts = capsys.readouterr().out.split("\n\n")
    count = len(long_searches.VARIANTS)
    assert [row.split("|")[2].strip() for row in table.splitlines()[2:]] == ["1"] * count
    assert verdicts.count("FAILED") == code * count
