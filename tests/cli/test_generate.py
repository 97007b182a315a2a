"""`glmp generate` on the families of the literature."""

import numpy as np
import pytest

from glmp_conformance.applications import APPLICATIONS, generate
from glmp_core import read

SIZES = {"p": 2, "m": 3, "n": 4}


@pytest.mark.parametrize("family", APPLICATIONS)
def test_the_file_holds_the_familys_problem(glmp, family):
    assert glmp(f"generate {family} -p 2 -m 3 -n 4 --seed 7 -o made.glmp") == (0, "", "")
    made = read("made.glmp")
    problem = generate(family, *(SIZES[letter] for letter in APPLICATIONS[family].sizes), seed=7)
    point = np.linspace(0.1, 0.9, len(made.variables))
    assert made.summary() == problem.to_model().summary()
    assert made.objective.terms.value(point) == pytest.approx(problem.objective.of(point))


@pytest.mark.parametrize("family", APPLICATIONS)
def test_huge_sizes_are_refused_before_anything_is_drawn(glmp, family):
    assert "over the limit" in glmp(f"generate {family} -p 100000 -n 100000").err


def test_the_help_lists_every_family(glmp):
    words = glmp("generate --help").out.replace(",", " ").split()
    assert [family for family in APPLICATIONS if family not in words] == []
