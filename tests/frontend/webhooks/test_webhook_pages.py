import pytest

from faultspan.accounts.models import AuditEntry
from faultspan.integrations.webhooks.models import AllowedHost, Delivery, Endpoint, Topic
from tests.factories import make_event
from tests.network import LOOPBACK

FORM = {"name": "<i>OMS</i>", "topics": Topic.values, "is_active": "on"}


@pytest.fixture
def endpoint(administrator_client, receiver):
    administrator_client.post("/webhooks/new/", FORM | {"url": f"{receiver.url}/key-123"})
    return Endpoint.objects.get()


def test_the_secret_is_shown_only_when_it_is_new(administrator_client, endpoint):
    replaced = administrator_client.post(f"/webhooks/{endpoint.pk}/secret/")

    secret = Endpoint.objects.get().secret
    assert secret != endpoint.secret
    assert secret in replaced.text
    for path in ("/webhooks/", f"/webhooks/{endpoint.pk}/"):
        assert secret not in administrator_client.get(path).text
    assert "key-123" not in str(list(AuditEntry.objects.values()))


def test_a_refused_test_is_mended_with_the_allow_list_and_resend(
    administrator_client, endpoint, receiver, run_jobs
):
    page = administrator_client.post(f"/webhooks/{endpoint.pk}/test/").url
    run_jobs()
    assert "allow-list does not name it" in administrator_client.get(page).text
    assert "Failing" in administrator_client.get("/webhooks/?failures").text

    administrator_client.post("/webhooks/allow-list/", {"entry": f" {LOOPBACK}/32 "})
    administrator_client.post(f"{page}resend/")
    run_jobs()

    assert "Delivered" in administrator_client.get(page).text
    assert len(receiver.received) == 1
    administrator_client.post(f"/webhooks/allow-list/{AllowedHost.objects.get().pk}/delete/")
    assert not AllowedHost.objects.exists()


def test_all_failures_can_be_sent_again_and_the_answers_stay_text(
    administrator_client, endpoint, receiver, line, run_jobs, django_assert_max_num_queries
):
    AllowedHost.objects.create(entry=LOOPBACK)
    receiver.status, receiver.reply = 500, b"<i>Broken</i>"
    for _ in range(12):
        make_event(line)
    run_jobs()
    with django_assert_max_num_queries(10):
        assert "<i>" not in administrator_client.get("/webhooks/").text

    receiver.status = 200
    administrator_client.post(f"/webhooks/{endpoint.pk}/resend/")
    run_jobs()

    assert Delivery.objects.filter(state="delivered", topic="event.located").count() == 12


def test_deleting_an_endpoint_stops_what_waits(
    administrator_client, endpoint, event, run_jobs, fence
):
    administrator_client.post(f"/webhooks/{endpoint.pk}/delete/")
    run_jobs()

    assert (Endpoint.objects.count(), fence.looked_up) == (0, [])


def test_bad_addresses_are_explained(administrator_client):
    for url in ("oms.example/faults", "https://oms.example:99999/", "https://o ms.example/"):
        response = administrator_client.post("/webhooks/new/", FORM | {"url": url})
        assert list(response.context["form"].errors) == ["url"]
    response = administrator_client.post("/webhooks/allow-list/", {"entry": "https://oms.example"})
    assert "no http://" in response.text
