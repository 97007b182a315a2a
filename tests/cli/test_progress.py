import math

import pytest

from glmp_core import Progress
from glmp_core.reporting.numerals import duration
from glmp_core.reporting.progress import ProgressTable, columns_within


@pytest.fixture
def rows():
    """The table's rows for reports of (seconds, objective, bound)."""

    def shown(reports):
        lines = []
        table = ProgressTable(str, lambda line, _style: lines.append(line))
        for nodes, (seconds, objective, bound) in enumerate(reports):
            counts = {"nodes": nodes, "open_nodes": 0, "improved": False, "method": "any"}
            table.update(Progress(seconds=seconds, objective=objective, bound=bound, **counts))
        table.finish()
        return lines[3:]

    return shown


def test_only_better_points_are_marked(rows):
    shown = rows([(0.1, None, 0.0), (0.2, 9.0, 0.0), (0.3, 8.0, 0.0), (0.4, 8.0, 1.0)])
    assert [row[0] for row in shown] == [" ", "*", "*", " "]


def test_flood_of_better_points_is_thinned_and_ends_on_the_last(rows):
    shown = rows((i / 1000, 5000.0 - i, 0.0) for i in range(2001))
    assert len(shown) < 20
    assert shown[-1].split()[-3] == "3000"


def test_an_hour_without_news_takes_about_a_row_a_minute(rows):
    assert 60 <= len(rows((float(second), 9.0, 0.0) for second in range(3600))) < 90


def test_no_table_where_presolve_decides(rows):
    assert rows([(0.01, None, math.inf)]) == []


@pytest.mark.parametrize("width", [30, 45, 60, 80])
def test_columns_fit_the_terminal(width):
    columns = columns_within(width)
    assert 1 + sum(column.width + 1 for column in columns) < width
    assert {"best", "gap"} <= {column.title for column in columns}


def test_durations():
    assert [duration(s) for s in (0.0123, 12.34, 3725)] == ["0.012 s", "12.3 s", "1:02:05"]
