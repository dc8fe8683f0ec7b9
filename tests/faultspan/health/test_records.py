from datetime import timedelta
from uuid import uuid4

import pytest
from django.urls import reverse
from django.utils import timezone

from faultspan.events.models import Event, Record, StoredFile
from faultspan.events.placing import inbox
from faultspan.events.receiving.intake import accept_files
from tests.factories import make_event

SILENT = "Nothing has come from ALDER R1 on Alder - Birch"
ONE_SIDED = "Alder - Birch is getting no records from BIRCH"


def arrive(event, end, days_ago=0):
    at = timezone.now() - timedelta(days=days_ago)
    Record.objects.create(
        fingerprint=uuid4().hex,
        device="R1",
        state="placed",
        event=event,
        terminal=event.line.terminals.get(name=end),
        **dict.fromkeys(["started_at", "disturbance_at", "created_at"], at),
    )


def faults_seen_from_alder(line, count, hours_ago=1, **fields):
    events = [make_event(line) for _ in range(count)]
    for event in events:
        arrive(event, "ALDER")
    Event.objects.update(created_at=timezone.now() - timedelta(hours=hours_ago), **fields)
    return events


def expect(client, line, hours):
    fields = {"terminal": line.terminals.get(name="ALDER").pk, "device": "R1", "hours": hours}
    return client.post(reverse("health:expect"), fields, follow=True)


def test_a_daily_recorder_that_falls_silent_is_reported_until_it_sends(observer, event):
    for days_ago in range(4, 14):
        arrive(event, "ALDER", days_ago)
    observer.sees_reported(SILENT)

    arrive(event, "ALDER")
    observer.sees_cleared(SILENT)


@pytest.mark.parametrize("days", [range(2, 12), (400, 300, 299), [30] * 20])
def test_a_silence_that_is_usual_or_has_no_habit_behind_it_is_not(observer, event, days):
    for days_ago in days:
        arrive(event, "ALDER", days_ago)

    observer.sees_nothing()


def test_an_engineer_says_what_is_expected(observer, event, engineer_client):
    arrive(event, "ALDER", days_ago=2)
    assert "as a number" in expect(engineer_client, event.line, "-1").text
    assert 'value="25"' in expect(engineer_client, event.line, 25).text
    observer.sees_reported(SILENT)

    expect(engineer_client, event.line, 0)
    observer.sees_cleared(SILENT)


def test_an_end_that_never_sends_is_reported_until_it_does(observer, line):
    events = faults_seen_from_alder(line, 3)
    observer.sees_reported(ONE_SIDED)

    arrive(events[-1], "BIRCH")
    observer.sees_cleared(ONE_SIDED)


@pytest.mark.parametrize(
    "faults", [{"count": 2}, {"count": 3, "hours_ago": 0}, {"count": 3, "historical": True}]
)
def test_an_end_that_may_yet_send_or_lacks_only_history_is_not(observer, line, faults):
    faults_seen_from_alder(line, **faults)

    observer.sees_nothing()


def test_a_neighbours_end_is_not_expected_to_send(observer, line):
    line.terminals.get(name="BIRCH").recorders.all().delete()
    faults_seen_from_alder(line, 3)

    observer.sees_nothing()


def test_files_left_in_the_inbox_are_one_problem(observer, run_jobs):
    accept_files([("one.bin", bytes(range(256))), ("two.bin", bytes(range(255)))])
    run_jobs()
    observer.sees_nothing()

    StoredFile.objects.update(received_at=timezone.now() - timedelta(minutes=16))
    observer.sees_reported("Records are waiting in the inbox")

    for file in inbox.files():
        inbox.dismiss(file, None)
    observer.sees_cleared("Records are waiting in the inbox")
