import pytest

from tests.network import fence, receiver, serve  # noqa: F401


@pytest.fixture(autouse=True)
def _fenced(fence):  # noqa: F811
    pass
