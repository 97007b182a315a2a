import pytest

from glmp_native import NativeBackend, instruction_sets
from glmp_native.extension import why_missing


@pytest.fixture(autouse=True)
def compiled():
    if reason := why_missing():
        pytest.skip(f"no native backend: {reason}")


@pytest.fixture(params=["avx512", "avx2", "portable"])
def backend(request, compiled):
    if request.param not in instruction_sets():
        pytest.skip(f"this processor lacks {request.param}")
    return NativeBackend(request.param)
