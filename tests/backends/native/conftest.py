import pytest

from glmp_native import NativeBackend, instruction_sets
from glmp_native.extension import why_missing

# The sanitizers' build has one more than a release.
INSTRUCTION_SETS = {"avx512", "avx2", "portable", *([] if why_missing() else instruction_sets())}


@pytest.fixture(autouse=True)
def compiled():
    if reason := why_missing():
        pytest.skip(f"no native backend: {reason}")


@pytest.fixture(params=sorted(INSTRUCTION_SETS))
def backend(request, compiled):
    if request.param not in instruction_sets():
        pytest.skip(f"this processor lacks {request.param}")
    return NativeBackend(request.param)
