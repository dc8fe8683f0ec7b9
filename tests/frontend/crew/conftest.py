import pytest

from faultspan.dispatch import links
from tests.faultspan.dispatch.factories import make_crew, make_order


@pytest.fixture
def order(event, crew, dispatcher):
    return make_order(event, make_crew(members=[crew]), by=dispatcher)


@pytest.fixture
def link(order):
    return links.issue(order, by=None)
