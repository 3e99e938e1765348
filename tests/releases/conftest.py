import pytest

from tests.releases import frozen


@pytest.fixture(scope="module", params=frozen.releases(), ids=lambda folder: f"release-{folder.name}")
def release(request):
    return request.param
