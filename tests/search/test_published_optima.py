"""MINLPLib's six generalized linear multiplicative programs reach their published optima."""

from pathlib import Path

import pytest

from glmp_core import read
from small_models import assert_solves_to

FOLDER = Path(__file__).parents[3] / "shared" / "instances" / "minlplib"
OPTIMA = {"fp1": 10, "fp2": 7.344545418, "fp3": -12, "kk90": 3, "kk92": -12, "ss1": -24.57142857}


@pytest.mark.skipif(not FOLDER.is_dir(), reason="MINLPLib's files are not beside the repository")
@pytest.mark.parametrize("relaxation", ["auto", "spectral", "mccormick", "rlt"])
@pytest.mark.parametrize("name", OPTIMA)
def test_the_published_optimum_is_proved(name, relaxation):
    assert_solves_to(read(FOLDER / f"st_glmp_{name}.lp"), OPTIMA[name], relaxation=relaxation)
