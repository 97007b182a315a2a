import numpy as np
import pytest


@pytest.fixture(autouse=True)
def infinite_bounds_are_ordinary_data():
    """`solve` silences numpy's warnings, and these tests call what lies below it."""
    with np.errstate(all="ignore"):
        yield
