import pytest
from django.urls import reverse

from faultspan.dispatch import services
from faultspan.dispatch.models import Order
from tests.factories import make_event
from tests.faultspan.dispatch.factories import make_crew, make_finding, make_order, make_photo


@pytest.fixture
def order(event):
    return make_order(event)


def test_the_list_filters(order, line, viewer_client):
    past = make_order(make_event(line), make_crew("Crew South"))
    services.cancel(past, by=None)

    def listed(**query):
        return list(viewer_client.get(reverse("dispatch:index"), query).context["page"])

    assert listed() == listed(crew="nonsense") == [order]
    assert listed(status="all", search="birch") == [past, order]
    assert listed(status="cancelled") == listed(status="all", crew=past.crew_id) == [past]
    assert listed(search="cedar") == []


def test_a_link_works_until_it_is_revoked(order, dispatcher_client, client, settings):
    settings.BASE_URL = "https://faults.example.org"
    made = dispatcher_client.post(reverse("dispatch:link", args=[order.pk]))
    assert 'src="data:image/svg+xml' in made.text
    assert made.context["url"].startswith("https://faults.example.org/crew/link/")
    path = made.context["url"].removeprefix(settings.BASE_URL)
    assert client.get(path).status_code == 200
    assert "1 link in use" in dispatcher_client.get(order.get_absolute_url()).text
    dispatcher_client.post(reverse("dispatch:order_act", args=[order.pk]), {"action": "revoke"})
    assert client.get(path).status_code == 404


def test_reassigning_leads_to_the_new_order(order, dispatcher_client):
    url, south = reverse("dispatch:reassign", args=[order.pk]), make_crew("Crew South")
    response = dispatcher_client.post(url, {"crew": south.pk})
    assert response.url == Order.objects.get(crew=south).get_absolute_url()
    assert "Not reassigned" in dispatcher_client.post(url, {"crew": south.pk}, follow=True).text


def test_a_refusal_is_shown(order, dispatcher_client):
    url = reverse("dispatch:order_act", args=[order.pk])
    assert "has not reported" in dispatcher_client.post(url, {"action": "close"}, follow=True).text


def test_an_order_and_its_photos_are_hidden_from_other_crews(order, viewer_client, crew_client):
    photo = make_finding(order, photos=[make_photo()]).photos.get()
    url = reverse("dispatch:photo", args=[photo.pk])
    assert url in viewer_client.get(order.get_absolute_url()).text
    response = viewer_client.get(url)
    assert (response["Content-Type"], response.getvalue()[:2]) == ("image/jpeg", b"\xff\xd8")
    assert crew_client.get(url).status_code == 404
    assert crew_client.get(order.get_absolute_url()).status_code == 404
