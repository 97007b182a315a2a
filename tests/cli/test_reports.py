"""The commands `plugins`, `conformance` and `reproduce`."""

from dataclasses import replace

import pytest

import glmp_conformance
from glmp_conformance import Table1, paper_examples
from glmp_conformance.reproduce import Table1Row
from glmp_simplex import SimplexBackend

BROKEN = "raise ImportError('no [bold]licence')"


def test_plugins_have_a_line_each(glmp):
    listed, text = glmp("plugins --json").json["plugins"], glmp("plugins").out
    assert all(plugin["summary"] and plugin["summary"] in text for plugin in listed)
    assert {plugin["kind"]: plugin["name"] for plugin in listed if plugin["default"]} == {
        "backend": "auto",
        "relaxation": "auto",
        "branching": "auto",
        "node_selection": "auto",
    }


def test_broken_plugin_is_listed_with_its_reason(start, finish, install):
    done = finish(start("plugins", env=install("broken", BROKEN)))
    assert done.code == 0
    assert "no [bold]licence. From guest." in done.out and "auto (default)" in done.out


def test_broken_backend_fails_conformance_with_one_reason(start, finish, install):
    done = finish(start("conformance --backend broken --level lp", env=install("broken", BROKEN)))
    assert done.code == 1
    assert ["optimal", "FAILED"] in done.rows
    assert done.out.count("no [bold]licence") == 1


def test_conformance_is_a_table_of_backends_by_cases(glmp):
    done = glmp("conformance --backend glop --backend simplex --backend glop --level lp")
    assert done.code == 0
    assert done.rows[0] == ["LP", "contract", "glop", "simplex"]
    assert ["optimal", "ok", "ok"] in done.rows


def test_conformance_gives_the_reason_for_a_skip(glmp, monkeypatch):
    monkeypatch.setattr(SimplexBackend, "features", frozenset())
    arguments = "conformance --backend simplex --level lp"
    results, text = glmp(f"{arguments} --json").json["results"], glmp(arguments).out
    reasons = [result["detail"] for result in results if result["verdict"] == "skipped"]
    assert reasons and all(reason and reason in text for reason in reasons)


def test_conformance_shows_the_printed_value_beside_the_optimum(glmp):
    done = glmp("conformance --backend glop --level paper")
    assert done.code == 0
    assert ["example09,", "paper", "1.177124", "1.177", "ok"] in done.rows


def test_reproduce_prints_both_tables(glmp):
    done = glmp("reproduce --instances 2 --seed 3 --time-limit 0")
    assert done.code == 0
    assert next(row for row in done.rows if row[:1] == ["11"])[:4] == ["11", "-25", "-25", "-25"]
    assert ["5,", "10,", "10", "0", "0", "2", "-", "8.8", "-", "5.0245"] in done.rows
    assert "Seeds 3 to 4" in done.out


def test_reproduce_measures_one_table_as_json(glmp):
    done = glmp("reproduce --table 2 --instances 1 --time-limit 0 --preset default --json -q")
    assert (done.code, done.err, done.json["table1"]) == (0, "", None)
    assert done.json["table2"]["preset"] == "default"
    assert [row["unfinished"]["count"] for row in done.json["table2"]["rows"]] == [1] * 5


@pytest.mark.parametrize("fault", [{"objective": -24.0}, {"status": "unresolved"}])
def test_reproduce_fails_on_a_missed_optimum(glmp, monkeypatch, fault):
    example = paper_examples()[-1]
    right = Table1Row(
        example=example.name,
        optimum=-25.0,
        objective=-25.0,
        status="optimal",
        printed_value=-25.0,
        printed_iterations=47,
        iterations=1,
        seconds=0.0,
    )
    table = Table1((replace(right, **fault),))
    monkeypatch.setattr(glmp_conformance, "reproduce_table1", lambda: table)
    done = glmp("reproduce --table 1")
    assert done.code == 1 and "WRONG" in done.out
