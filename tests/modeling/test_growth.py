import math
import pickle

import numpy as np
import pytest
from scipy import sparse

from glmp_core import Model
from modeling.memory import peak_bytes


def weighted_by_one_sum(x):
    total = x.sum()
    return sum((i + 2) * total * entry for i, entry in enumerate(x))


@pytest.mark.parametrize(
    "objective",
    [
        lambda x: (np.ones((3, len(x))) @ x + 1) @ (np.ones((3, len(x))) @ x - 1),
        lambda x: x @ sparse.eye_array(len(x), k=1) @ x,
        lambda x: x.sum() ** 5,
        lambda x: (x * x.sum()).sum(),
        lambda x: (np.arange(len(x)) * x.sum()) @ x,
        weighted_by_one_sum,
        sum,
    ],
)
def test_memory_grows_with_the_coefficients_given(objective):
    def build(size):
        model = Model()
        model.minimize(objective(model.add_variables(size)))

    build(4)  # pays for imports
    assert peak_bytes(build, 1200) < 6 * peak_bytes(build, 300)  # n squared would be 16


def test_a_long_chain_of_sums_needs_no_recursion():
    x = Model().add_variable()
    assert sum([x] * 20_000).terms.linear == {0: 20_000}


def test_a_shared_partial_sum_is_visited_once():
    total = Model().add_variable()
    for _ in range(200):
        total = total + total
    assert total.terms.linear == {0: 2.0**200}


@pytest.mark.parametrize(("fold", "value"), [(sum, 3000), (math.prod, 3**300)])
def test_a_long_expression_is_pickled_without_recursion(fold, value):
    x = Model().add_variables(1000 if fold is sum else 300)
    twin = pickle.loads(pickle.dumps(fold(x + 1)))
    assert twin.terms.value([2] * len(x)) == pytest.approx(value)
