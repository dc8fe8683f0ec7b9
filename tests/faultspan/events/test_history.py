import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from faultspan.events import services
from faultspan.events.locating import turns
from faultspan.events.models import Event, StoredFile
from faultspan.events.receiving import unpacking
from faultspan.events.receiving.intake import accept_files
from faultspan.events.receiving.progress import is_finished
from faultspan.integrations.alerts.models import Alert, Target
from faultspan.jobs.models import Job, Queue
from faultspan.jobs.running import claim, run
from tests.factories import state_of
from tests.storms import fault, files

LONG_AGO = datetime(2019, 7, 1, tzinfo=UTC)
ALDER, BIRCH = fault(0, 20).values()


@pytest.fixture(autouse=True)
def _a_day_is_history(settings, line):
    settings.HISTORY_AFTER_HOURS = 24
    Target.objects.create(name="Control room", email="control@example.org")


def old_files(count):
    days = [LONG_AGO + timedelta(days=day) for day in range(count)]
    return {name: data for day in days for name, data in files(ALDER, start=day).items()}


def live_files():
    return files(fault(0, 70, "BG")["ALDER"], start=timezone.now())


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return {"records.zip": packed.getvalue()}


def jobs_until_a_location():
    count = 0
    while not Event.objects.filter(status="located").exists():
        run(claim([Queue.FAULTS], "test"))
        count += 1
    return count


def test_an_old_fault_is_located_and_pages_nobody_until_it_is_made_live(line, send, run_jobs):
    send(old_files(1), source="folder:archive")

    event = Event.objects.open().get()
    assert (event.status, event.historical, state_of(line)) == ("located", True, "unknown")
    assert not Alert.objects.exists()

    services.make_live(event, None)
    run_jobs(later=True)

    assert (Event.objects.live().get(), state_of(line)) == (event, "out")
    assert Alert.objects.count() == 1


@pytest.mark.parametrize("year", [1970, 1984, 2000])
def test_an_unset_clock_is_not_history(line, send, year):
    send(files(ALDER, start=datetime(year, 1, 9, 4, tzinfo=UTC)))

    assert timezone.now() - Event.objects.live().get().occurred_at < timedelta(minutes=1)
    assert (Alert.objects.count(), state_of(line)) == (1, "out")


def test_a_wrong_date_is_put_right_by_a_merge_with_the_other_end(send):
    send(files(BIRCH, start=timezone.now() - timedelta(hours=25)))
    assert Event.objects.get().historical

    send(files(ALDER, start=Event.objects.get().records.get().started_at + timedelta(hours=25)))

    assert Event.objects.live().get().records.count() == 2
    assert Alert.objects.filter(subject__startswith="Fault").count() == 1


@pytest.mark.parametrize(
    ("uploads", "jobs"),
    [
        (lambda: [old_files(10), live_files()], 2),
        (lambda: [old_files(10) | live_files()], 2),
        (lambda: [zipped(old_files(10) | live_files())], 3),
    ],
    ids=["a later upload", "the same upload", "the same archive"],
)
def test_a_live_fault_goes_before_old_ones(uploads, jobs):
    for upload in uploads():
        accept_files(upload.items())

    assert jobs_until_a_location() == jobs
    assert Event.objects.get().fault_type == "BG"


def test_a_large_archive_is_unpacked_in_turns(send, monkeypatch):
    monkeypatch.setattr(unpacking, "RECORDS_A_TURN", 4)

    upload = send(zipped(old_files(9) | {"notes.txt": b"From the substation laptop"}))

    assert is_finished(upload)
    assert (Event.objects.count(), upload.files.count()) == (9, 19)
    assert {file.state for file in StoredFile.objects.all()} == {"read"}


def test_a_lone_end_waits_for_files_that_are_already_queued(run_jobs):
    accept_files(files(ALDER, start=timezone.now()).items())
    run(claim([Queue.FAULTS], "test"))
    accept_files(files(BIRCH, start=Event.objects.get().records.get().started_at).items())

    run_jobs()

    (location,) = Event.objects.get().locations.all()
    assert len(location.result["ends"]) == 2


def test_it_does_not_wait_for_ever():
    accept_files(live_files().items())
    run(claim([Queue.FAULTS], "test"))
    Job.objects.update(created_at=timezone.now() - turns.LONGEST_WAIT)
    accept_files(files(BIRCH, start=timezone.now()).items())

    assert jobs_until_a_location() == 1
