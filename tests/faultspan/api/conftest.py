import pytest
from django.core.cache import cache

from faultspan.accounts.tokens import issue_token
from faultspan.dispatch import services
from faultspan.dispatch.models import Crew
from tests.faultspan.api.client import JsonClient
from tests.network import fence, receiver, serve  # noqa: F401


@pytest.fixture(autouse=True)
def _fresh_rate_limits():
    cache.clear()


@pytest.fixture
def api_for(db):
    """Return a function that gives a client holding a new token of a user's."""

    def client(user):
        _, secret = issue_token(user, "test")
        return JsonClient(headers={"Authorization": f"Bearer {secret}"})

    return client


@pytest.fixture
def api(api_for, engineer):
    return api_for(engineer)


@pytest.fixture
def north(crew):
    """A crew whose one member is the ``crew`` user."""
    return services.save_crew(Crew(name="Crew North"), by=None, members=[crew])


@pytest.fixture
def order(event, north, dispatcher):
    return services.dispatch(event, north, by=dispatcher)
