from pathlib import Path

import pytest

from glmp_core import read, solve
from glmp_core.formats import parse

ROOT = Path(__file__).parents[3]
SHOP = "max 30 tables + 20 chairs\n4 tables + 2 chairs <= 90\n0 <= tables, chairs <= 40\n"


@pytest.mark.parametrize(
    ("line", "place", "words"),
    [
        ("tables + chairs <= 25 kg", "4:23", "'kg' is a new variable that multiplies the number"),
        ("tables + chairs = 25 pieces", "4:22", "'pieces' is a new variable that multiplies"),
        ("tables + chairs <= 10k", "4:22", "'k' is a new variable that multiplies"),
        ("tables >= 2 kg\nchairs <= 9 kg", "4:13", "'kg' is a new variable that multiplies"),
        ("table + chairs <= 25", "4:1", "restrict nothing; did you mean 'tables'?"),
        ("chairs = 4 table", "4:12", "did you mean 'tables'?"),
        ("chairs * tabels <= 99", "4:10", "did you mean 'tables'?"),
        ("chairs * Tables <= 99\nTables + chairs = 9", "4:10", "did you mean 'tables'?"),
        ("table <= 5", "4:1", "neither the objective nor a constraint; did you mean 'tables'?"),
        ("integer chairs, tablse", "4:17", "did you mean 'tables'?"),
        ("tables + stools <= 25", "4:10", "'stools' has no bounds, so its constraints restrict"),
        ("sqrt tables + chairs <= 9", "4:1", "a function needs parentheses"),
        ("tables + chairs weekly <= 9", "4:17", "'weekly' is a new variable that multiplies what"),
        ("let wood = 3 tables\nwod + chairs = 20", "5:1", "did you mean 'wood'?"),
        ("variables tables, chairs\nchairs * t <= 1\nt >= 1", "5:10", "in no `variables` line"),
        ("variables tables, chairs\nchair + tables = 9", "5:1", "did you mean 'chairs'?"),
    ],
)
def test_a_slip_gets_one_warning_with_its_place(line, place, words):
    (warning,) = parse(SHOP + line).warnings
    assert warning.startswith(f"{place}: ")
    assert words in warning


def test_a_slip_in_the_objective():
    (warning,) = parse(SHOP.replace("30 tables", "30 table")).warnings
    assert warning == "1:8: 'table' is a new variable with no bounds; did you mean 'tables'?"


@pytest.mark.parametrize(
    "text",
    [
        SHOP,
        SHOP + "profit = 30 tables + 20 chairs",
        SHOP + "tables + chairs = 2 k\ninteger k",
        SHOP + "tables = 2 share\nchairs = 3 share",
        SHOP + "tables + chairs <= 8 hours\n0 <= hours <= 3",
        SHOP + "variables tables, chairs\nbinary open\ntables <= 40 open",
        "min (x - 1)^2 + (y - 2)^2",
        "min log + x^2\n2 log >= x",
        "min (x - 1) y\n0 <= x <= 1",
        "min t\nt >= x^2 - x\nt >= 3 x",
        "max x\nx^2 + y^2 <= 1",
        "min x1^2 + x2^2 + x12^2 + x1",
        "min posx^2 + posy^2 + posx + flow_a^2 + flow_b^2 + flow_a + dx^2 + dy^2 + dx",
        "min xmin^2 + xmax^2 + xmin + costA^2 + costB^2 + costA",
        "max 3 hours - hours^2\n2 hours + x <= 9\nx >= 0",
        "min x\nx >= 0\n0 <= spare <= 1",
        "variables x, slack\nmin x^2\nx + slack <= 1",
    ],
)
def test_an_ordinary_model_gets_none(text):
    assert parse(text).warnings == []


def test_our_own_files_get_none():
    paths = [*ROOT.glob("examples/*.glmp"), *ROOT.glob("conformance/**/*.glmp")]
    assert len(paths) > 10
    assert [warning for path in paths for warning in read(path).warnings] == []


def test_many_slips_get_a_short_list():
    model = parse("variables x\nmin x + " + " + ".join(f"y{index}^2" for index in range(500)))
    assert len(model.warnings) == 11


def test_the_result_repeats_the_warning():
    result = solve(parse(SHOP + "tables + chairs <= 25 kg"))
    assert result.objective == pytest.approx(875)
    assert "'kg'" in result.warnings[0]
