from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from faultspan.accounts.models import AuditEntry
from faultspan.events.receiving.intake import accept_files
from faultspan.integrations.streams import services
from faultspan.integrations.streams.models import Stream
from ingest.records.c37118 import write_frames
from tests.faultspan.integrations.streams.conftest import pmu_records

FIELDS = {
    "name": "North",
    "host": "pdc.invalid",
    "port": 4712,
    "idcode": 1,
    "current_step_a": 100,
    "voltage_step_percent": 5,
    "is_active": True,
}


def pmu(station, **flags):
    return {"station": station, "idcode": 1, "phasors": ["<VA>"], "valid": True} | flags


@pytest.fixture
def stream(db):
    pmus = [pmu("Alder", locked=True), pmu("<b>Elm", locked=False)]
    health = {"live": True, "frames_per_s": 59.9, "expected_frames_per_s": 60, "pmus": pmus}
    return Stream.objects.create(**FIELDS, health=health, reported_at=timezone.now())


def shown(client, stream):
    return client.get(reverse("streams:detail", args=[stream.pk])).text


def test_an_administrator_adds_a_stream(administrator_client):
    assert "No streams yet" in administrator_client.get(reverse("streams:index")).text
    page = administrator_client.post(reverse("streams:add"), FIELDS, follow=True)
    assert "Waiting for the scheduler" in page.text
    assert AuditEntry.objects.get(action="stream.added").details["address"] == "pdc.invalid:4712"


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"name": "NORTH"}, "Another stream has this name"),
        ({"name": "B", "host": "pdc.invalid:4712"}, "with no port"),
        ({"name": "B", "port": 70000}, "65535"),
    ],
)
def test_bad_settings_are_explained(administrator_client, stream, change, said):
    assert said in administrator_client.post(reverse("streams:add"), FIELDS | change).text
    assert Stream.objects.count() == 1


def test_only_an_administrator_may_look_or_change(engineer_client, stream):
    urls = [reverse("streams:index"), reverse("streams:add")]
    urls += [reverse(f"streams:{name}", args=[stream.pk]) for name in ("detail", "edit", "delete")]
    assert {engineer_client.post(url, FIELDS).status_code for url in urls} == {403}


def test_the_page_shows_each_pmus_terminal_and_state(administrator_client, stream, line):
    page = shown(administrator_client, stream)
    for said in ("60 of 60", line.name, "&lt;b&gt;Elm", "No line lists this station", "No clock"):
        assert said in page
    assert "<VA>" not in page


def test_old_health_is_not_shown_as_live(administrator_client, stream):
    Stream.objects.update(reported_at=timezone.now() - timedelta(minutes=1))
    assert "check that the scheduler is running" in shown(administrator_client, stream)


def test_captures_link_to_events_in_a_fixed_number_of_queries(
    administrator_client, stream, line, run_jobs
):
    counts = []
    for inception_s in (0.2, 0.25):
        data = write_frames(pmu_records(inception_s=inception_s))
        upload = accept_files([("a.c37", data)], source=stream.source)
        run_jobs()
        with CaptureQueriesContext(connection) as queries:
            page = shown(administrator_client, stream)
        counts.append(len(queries))
    assert reverse("events:detail", args=[upload.files.get().records.first().event_id]) in page
    assert counts[0] == counts[1]


def test_a_renamed_stream_keeps_its_captures_and_a_deleted_one_leaves_them(
    administrator_client, stream
):
    upload = accept_files([("a.c37", b"x")], source=stream.source)
    administrator_client.post(reverse("streams:edit", args=[stream.pk]), FIELDS | {"name": "South"})
    assert services.captures(Stream.objects.get(name="South")).count() == 1
    administrator_client.post(reverse("streams:delete", args=[stream.pk]))
    assert (Stream.objects.count(), upload.files.count()) == (0, 1)
