"""Programs written for glmp 0.1 run unchanged.

manual/ holds the Python blocks of each page of that release, its plugin examples among them.
"""

from pathlib import Path

import pytest

from scripts import run_as_a_user

MANUAL = Path(__file__).with_name("manual")
PAGES = [
    "readme",
    "conformance",
    "file-formats",
    "method",
    "modelling",
    "or-tools",
    "paper",
    "parallel",
    "plugins",
]


@pytest.mark.parametrize("page", PAGES)
def test_the_pages_examples_run(page, tmp_path):
    run_as_a_user((MANUAL / f"{page}.txt").read_text(encoding="utf-8"), tmp_path)
