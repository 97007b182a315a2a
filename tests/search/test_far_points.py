"""A model whose points all lie very far out may end without a proof, but not with a false one."""

import pytest

from glmp_core.formats import parse

pytestmark = pytest.mark.parametrize("backend", ["auto", "glop"])


def solved(objective, rows, backend):
    text = f"variables p, q, u, v, w, x, y, z\nminimize p * q - p - q + {objective}\n"
    return parse(text + "\n".join([*rows, "0 <= p <= 1", "0 <= q <= 1"])).solve(
        backend=backend, node_limit=20
    )


@pytest.mark.parametrize(
    "rows",
    [
        ["x - y >= 1 + p", "x <= 1.000000000001 y"],
        ["x - y >= 1 + p", "x - y <= u", "u <= 1e-17 x"],
        ["x - y >= 1 + p", "x - y <= u", "v == 1e6 u", "w == 1e6 v", "x == 1e6 w"],
    ],
    ids=["nearly parallel", "a tiny coefficient", "a chain"],
)
def test_far_points_are_not_denied(rows, backend):
    assert solved("0", rows, backend).bound <= -1


def test_a_slight_slope_over_a_long_way_counts(backend):
    rows = ["x >= y", "y + z <= 1e12", "y - z <= 1e12"]
    assert solved("x - 1.000000000001 y", rows, backend).bound <= -1.999


def test_parallel_rows_with_decimals_are_still_infeasible(backend):
    rows = ["0.1 x + 0.7 y - 0.3 z >= 1 + p", "0.3 x + 2.1 y - 0.9 z <= 2.9"]
    assert solved("0", rows, backend).status == "infeasible"
