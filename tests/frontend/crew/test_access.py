import pytest
from django.urls import reverse
from django.utils import timezone

from faultspan.accounts.models import AuditEntry
from faultspan.dispatch import links, services
from faultspan.dispatch.models import Link
from tests.factories import make_event
from tests.faultspan.dispatch.factories import make_crew, make_order

PARTS = ["", "sheet/", "patrol.gpx", "patrol.kml"]


def statuses(client, path):
    return {client.get(path + part).status_code for part in PARTS}


@pytest.mark.parametrize("ending", ["expires_at", "revoked_at"])
def test_a_link_opens_everything_and_then_nothing(order, link, client, ending):
    assert statuses(client, link) == {200}
    Link.objects.update(**{ending: timezone.now()})
    assert statuses(client, link) == {404}
    assert client.post(link, {"action": "on_site"}).status_code == 404
    assert "Alder" not in client.get(link).text


def test_a_link_is_no_login(order, link, client):
    client.get(link)
    for path in ("/", reverse("crew:order", args=[order.pk]), order.get_absolute_url()):
        assert client.get(path).url.startswith(reverse("accounts:login"))


def test_the_secret_is_stored_nowhere(order, link):
    stored = [list(rows.values()) for rows in (Link.objects, AuditEntry.objects, order.steps)]
    assert link.split("/")[-2] not in repr(stored)


def test_revoking_spares_other_orders(order, link, line, client):
    other = links.issue(make_order(make_event(line), make_crew("Crew South")), by=None)
    assert links.revoke(order, by=None) == 1
    assert (client.get(link).status_code, client.get(other).status_code) == (404, 200)


def test_a_link_cannot_close_or_cancel(order, link, client):
    services.advance(order, "nothing_found", by=None)
    for action in ("close", "cancel", "closed"):
        assert "Not saved" in client.post(link, {"action": action}).text
    order.refresh_from_db()
    assert order.is_open


def test_a_crew_user_reaches_only_their_crews_orders(order, line, crew_client):
    other = make_order(make_event(line), make_crew("Crew South"))
    assert crew_client.get(reverse("crew:index")).context["orders"] == [order]
    assert statuses(crew_client, reverse("crew:order", args=[order.pk])) == {200}
    assert statuses(crew_client, reverse("crew:order", args=[other.pk])) == {404}
