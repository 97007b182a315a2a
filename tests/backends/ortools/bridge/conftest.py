import pytest

from backends.ortools.bridge.apis import APIS


@pytest.fixture(params=APIS)
def api(request):
    return request.param()
