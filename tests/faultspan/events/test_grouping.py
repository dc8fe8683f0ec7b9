from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from threading import Barrier

import pytest
from django.db import connection

from faultspan.events import clocks
from faultspan.events.locating import running
from faultspan.events.models import Event, Record, StoredFile
from faultspan.events.placing import terminals
from faultspan.events.receiving import recordings
from faultspan.events.receiving.intake import accept_files
from locators.line import Recorder
from locators.study import Recording, simulate_records
from tests.factories import START, comtrade_files, fault_files, make_line, physics_line


def later(seconds, km=41.3, **options):
    return fault_files(physics_line(), km, START + timedelta(seconds=seconds), **options)


@pytest.mark.parametrize("offset_s", [-3, 8, 20])
def test_ends_with_clocks_seconds_apart_are_one_event(line, send, ends, offset_s):
    send(ends["ALDER"])
    send(later(offset_s)["BIRCH"])

    event = Event.objects.get()
    assert event.location.records.count() == 2
    assert (event.occurred_at - START).total_seconds() == pytest.approx(0.1, abs=0.01)


def test_faults_a_minute_apart_stay_two_events(line, send, ends):
    second = later(60, km=80)

    for files in (second["BIRCH"], ends["ALDER"], second["ALDER"], ends["BIRCH"]):
        send(files)

    assert [round(e.location.result["section_km"]) for e in Event.objects.all()] == [80, 41]
    assert [e.records.count() for e in Event.objects.all()] == [2, 2]


def test_a_later_record_of_load_says_the_line_is_back(line, send, ends):
    quiet = simulate_records(
        physics_line(), None, recording=Recording(START + timedelta(seconds=5))
    )
    send(*ends.values())

    send(comtrade_files(quiet["ALDER"], "reclose"))

    event = Event.objects.get()
    assert (event.status, event.line.state.last_seen) == ("located", "in_service")


def test_records_with_no_date_are_not_taken_for_one_event(line, send):
    for km in (20, 80):
        send(fault_files(physics_line(), km, clocks.NO_DATE)["ALDER"])

    assert [event.occurred_at.year > 2000 for event in Event.objects.all()] == [True, True]


@pytest.mark.parametrize(
    ("utc", "local"),
    [
        ("2026-01-15 11:00", "2026-01-15 12:00"),
        ("2026-07-15 10:00", "2026-07-15 12:00"),
        ("2025-10-26 00:30", "2025-10-26 02:30"),
        ("2025-10-26 01:30", "2025-10-26 02:30"),
    ],
)
def test_a_recorders_time_zone_follows_daylight_saving(db, send, records, utc, local):
    alder, birch = physics_line().terminals
    in_paris = replace(birch, recorders=(Recorder("BIRCH", "R1", time_zone="Europe/Paris"),))
    make_line(terminals=(alder, in_paris))
    start = datetime.fromisoformat(utc).replace(tzinfo=UTC)

    send(comtrade_files(records["ALDER"], "a", start=start))
    send(comtrade_files(records["BIRCH"], "b", start=datetime.fromisoformat(local)))

    assert [record.started_at for record in Event.objects.get().records.all()] == [start, start]


def test_a_run_that_is_overtaken_by_a_record_is_dropped(line, ends, send, monkeypatch):
    fit = running.locate

    def fit_while_birch_arrives(*arguments, **options):
        monkeypatch.undo()
        recordings.read_bundle(accept_files(ends["BIRCH"].items()).files.first().bundle)
        return fit(*arguments, **options)

    monkeypatch.setattr(running, "locate", fit_while_birch_arrives)
    send(ends["ALDER"])

    assert Event.objects.get().locations.get().records.count() == 2


def test_workers_that_read_one_lines_storm_at_once_make_the_same_events(
    transactional_db, line, ends, monkeypatch
):
    monkeypatch.setattr("faultspan.jobs.registry._wake", lambda queue: None)
    second = later(4, km=80, fault_type="CA")
    for files in (*ends.values(), *second.values(), *ends.values()):
        accept_files(files.items())
    bundles = set(StoredFile.objects.values_list("bundle", flat=True))
    together, plan = Barrier(len(bundles)), terminals.plan
    monkeypatch.setattr(terminals, "plan", lambda *given: (plan(*given), together.wait(60))[0])

    def read(bundle):
        try:
            recordings.read_bundle(bundle)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(bundles)) as pool:
        list(pool.map(read, bundles))

    found = [{row.started_at for row in event.records.all()} for event in Event.objects.all()]
    assert found == [{START + timedelta(seconds=4)}, {START}]
    assert Record.objects.count() == 4
