"""The paper's examples as we ship them, and its two tables."""

import json
import math

import pytest

from glmp_conformance import paper_examples, reproduce_table1, reproduce_table2
from glmp_conformance.families import TABLE_2_SIZES
from glmp_conformance.reproduce import PRINTED_TABLE_2
from glmp_core import OptionError
from glmp_core.modeling.feasibility import violations

EXAMPLES = {example.name: example for example in paper_examples()}
ROOT = (5 - math.sqrt(7)) / 2
MINIMISERS = {
    "example01": [2, 5 / 3],
    "example02": [2, 1, 3],
    "example03": [2, 8],
    "example04": [0, 2.3453, 0, 6.4121, 1.9434, 0, 2.4858, 8.4448, 6.977, 5.8001, 5.134],
    "example04_equalities": [0, 8, 1, 7, 56, 0, 0, 48, 6, 8, 0],
    "example05": [1.3147928, 0.1395537, 0, 0.4232852],
    "example06": [0, 0],
    "example07": [2, 1],
    "example08": [2, 1],
    "example09": [ROOT, ROOT + 1],
    "example10": [0, 4],
    "example11": [0, -5],
}


def point_in(model, coordinates):
    return [coordinates[int(name.removeprefix("x")) - 1] for name in model.names]


def test_every_shipped_file_is_listed():
    paths = [example.path for example in EXAMPLES.values()]
    assert paths == sorted(paths[0].parent.glob("*.glmp"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_known_minimiser_is_feasible_and_has_the_stated_value(name):
    model = EXAMPLES[name].model()
    point = point_in(model, MINIMISERS[name])
    assert violations(model, point, 1e-7) == []
    assert model.objective.terms.value(point) == pytest.approx(EXAMPLES[name].optimum, abs=1e-7)


def test_the_point_printed_for_example_9_is_infeasible():
    model = EXAMPLES["example09"].model()
    assert violations(model, point_in(model, [1.177088, 2.17718]), 1e-6)


def test_table_1_reaches_each_optimum_but_not_in_the_printed_iterations():
    table = reproduce_table1()
    rows = {row.example: row for row in table.rows}
    assert list(rows) == list(EXAMPLES)
    for row in table.rows:
        assert (row.status, row.objective) == ("optimal", pytest.approx(row.optimum, abs=1e-6))
    assert rows["example01"].iterations > 20 * rows["example01"].printed_iterations
    assert rows["example02"].iterations == rows["example02"].printed_iterations == 1
    assert json.loads(json.dumps(table.to_dict(), allow_nan=False)) == table.to_dict()


def test_table_2_counts_optimal_and_infeasible_instances_apart():
    results = []
    table = reproduce_table2(
        seed=3, instances=8, sizes=[(1, 3, 2)], on_result=lambda _, result: results.append(result)
    )
    (row,) = table.rows
    optimal = [result.iterations for result in results if result.status == "optimal"]
    assert 0 < row.optimal.count == len(optimal) < 8
    assert row.optimal.mean_iterations == pytest.approx(sum(optimal) / len(optimal))
    assert (row.infeasible.count, row.unfinished.count) == (8 - len(optimal), 0)
    assert (row.unfinished.mean_seconds, row.printed_iterations) == (None, None)
    assert json.loads(json.dumps(table.to_dict(), allow_nan=False)) == table.to_dict()


def test_table_2_keeps_unfinished_instances_out_of_the_means():
    table = reproduce_table2(instances=1, time_limit=1e-6)
    assert [(row.p, row.m, row.n) for row in table.rows] == list(TABLE_2_SIZES)
    assert list(PRINTED_TABLE_2) == list(TABLE_2_SIZES)
    assert [row.printed_iterations for row in table.rows] == [8.8, 10.3, 28.0, 37.4, 49.2]
    assert [row.unfinished.count for row in table.rows] == [1] * 5
    assert [row.optimal.mean_iterations for row in table.rows] == [None] * 5


def test_the_seed_decides_the_instances():
    def objectives(seed):
        found = []
        reproduce_table2(
            seed=seed,
            instances=4,
            sizes=[(1, 3, 2)],
            preset=None,
            on_result=lambda _, result: found.append(result.objective),
        )
        return found

    assert objectives(0) == objectives(0) != objectives(10)


@pytest.mark.parametrize("options", [{"instances": 0}, {"seed": -1}, {"time_limit": -1}])
def test_unusable_options_are_refused(options):
    with pytest.raises(OptionError):
        reproduce_table2(**options)
