import pytest

from faultspan.accounts.models import AuditEntry
from faultspan.dispatch import services as dispatching
from faultspan.dispatch.models import Crew
from faultspan.integrations.alerts.models import Alert, Target
from tests.network import LOOPBACK

FORM = {
    "name": "<i>Desk</i>",
    "on_located": "on",
    "units": "km",
    "time_zone": "UTC",
    "is_active": "on",
}
APPRISE_URL = "json://chat.example/s3cret"


def test_an_apprise_url_is_kept_and_never_shown(administrator_client, receiver, run_jobs):
    url = f"json://{LOOPBACK}:{receiver.server_port}/s3cret"
    rejected = administrator_client.post("/alerts/new/", FORM | {"apprise_url": url, "name": ""})
    administrator_client.post("/alerts/new/", FORM | {"apprise_url": url})
    target = Target.objects.get()
    administrator_client.post(f"/alerts/{target.pk}/", FORM | {"min_kv": 345})

    result = administrator_client.post(f"/alerts/{target.pk}/test/").url
    run_jobs()

    assert [request.path for request in receiver.received] == ["/s3cret"]
    pages = [
        administrator_client.get(p).text for p in ("/alerts/", f"/alerts/{target.pk}/", result)
    ]
    assert "345 kV and above" in pages[0]
    assert "Delivered" in pages[2]
    for text in (*pages, rejected.text):
        assert "s3cret" not in text
        assert "<i>" not in text
    assert "s3cret" not in str(list(AuditEntry.objects.values()))


def test_an_address_replaces_an_apprise_url(administrator_client, line):
    administrator_client.post("/alerts/new/", FORM | {"apprise_url": APPRISE_URL})
    path = f"/alerts/{Target.objects.get().pk}/"

    administrator_client.post(path, FORM | {"email": "desk@example.org", "lines": [line.pk]})

    target = Target.objects.get()
    assert (target.apprise_url, target.line_ids()) == ("", {line.pk})
    administrator_client.post(f"{path}delete/")
    assert not Target.objects.exists()


@pytest.mark.parametrize(
    ("fields", "wrong"),
    [
        ({}, "email"),
        ({"email": "desk@example.org", "apprise_url": APPRISE_URL}, "email"),
        ({"apprise_url": "nonsense://x"}, "apprise_url"),
        ({"apprise_url": f"{APPRISE_URL} {APPRISE_URL}2"}, "apprise_url"),
        ({"email": "desk@example.org", "min_kv": 400, "max_kv": 230}, "max_kv"),
        ({"email": "desk@example.org", "on_located": ""}, "on_moved"),
    ],
)
def test_a_target_that_could_not_work_is_refused(administrator_client, fields, wrong):
    response = administrator_client.post("/alerts/new/", FORM | fields)

    assert list(response.context["form"].errors) == [wrong]


def test_the_dispatcher_sees_that_a_crew_was_not_reached_and_tries_again(
    dispatcher_client, event, settings, run_jobs, mailoutbox
):
    settings.EMAIL_ENABLED = False
    crew = Crew.objects.create(name="Crew North", email="north@example.org")
    order = dispatching.dispatch(event, crew, by=None)
    run_jobs()
    alert = Alert.objects.get()

    assert "1 alert has not arrived" in dispatcher_client.get("/").text
    assert "Failed" in dispatcher_client.get(order.get_absolute_url()).text
    assert "Crew North" in dispatcher_client.get("/alerts/?failures").text
    assert alert.link not in dispatcher_client.get(f"/alerts/sent/{alert.pk}/").text

    settings.EMAIL_ENABLED = True
    dispatcher_client.post(f"/alerts/sent/{alert.pk}/resend/")
    run_jobs()

    assert alert.link in mailoutbox[0].body
    assert "not arrived" not in dispatcher_client.get("/").text
