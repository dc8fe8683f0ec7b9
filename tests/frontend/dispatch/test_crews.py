import pytest
from django.urls import reverse

from faultspan.dispatch.models import Crew
from tests.faultspan.dispatch.factories import make_crew


def test_it_adds_a_crew_and_takes_it_off_duty(dispatcher_client, crew):
    fields = {"name": "Crew East", "latitude": 46.2, "longitude": 7.1, "members": [crew.pk]}
    dispatcher_client.post(reverse("dispatch:crew_new"), fields | {"is_active": "on"})
    added = crew.crews.get()
    assert (added.latitude, added.is_active) == (46.2, True)
    page = dispatcher_client.post(reverse("dispatch:crew", args=[added.pk]), fields, follow=True)
    assert "Off duty" in page.text


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"name": "crew north"}, "Another crew has this name"),
        ({"name": "East", "latitude": 46}, "both a latitude and a longitude"),
        ({"name": "East", "latitude": 146, "longitude": 7}, "less than or equal to 90"),
    ],
)
def test_it_says_what_is_wrong(dispatcher_client, fields, message):
    make_crew()
    assert message in dispatcher_client.post(reverse("dispatch:crew_new"), fields).text
    assert Crew.objects.count() == 1
