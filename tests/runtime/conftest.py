import logging

import pytest

from glmp_core.runtime.parallel import plan

pytest.register_assert_rewrite("runtime.rigs")


@pytest.fixture
def at_once(monkeypatch):
    """Workers start after the first node, and not after a second."""
    monkeypatch.setattr(plan, "SECONDS_ALONE", 0.0)


@pytest.fixture
def batches(caplog):
    """A function that gives the figures of each batch that has come back."""
    caplog.set_level(logging.DEBUG, "glmp.parallel")
    return lambda: [record.batch for record in caplog.records if hasattr(record, "batch")]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "search.checkpoint"
