import errno
import io
import os
import zipfile
from importlib import import_module

import pytest
from django.core.files.storage import default_storage

from faultspan.errors import StorageFull
from faultspan.events import tasks
from faultspan.events.models import Event, Record, StoredFile, Upload
from faultspan.events.placing import inbox
from faultspan.events.receiving import intake, progress, recordings
from faultspan.events.wording import sentence
from faultspan.jobs.models import Job
from ingest.errors import InputError
from tests.factories import physics_line

pytestmark = pytest.mark.usefixtures("line")


@pytest.mark.parametrize("order", [("ALDER", "BIRCH"), ("BIRCH", "ALDER")])
def test_the_first_end_answers_at_once_and_the_second_revises(send, ends, order):
    send(ends[order[0]])
    assert Event.objects.get().status == "located"

    upload = send(ends[order[1]])

    event = progress.events_of(upload).get()
    assert [(each.number, each.records.count()) for each in event.locations.all()] == [
        (2, 2),
        (1, 1),
    ]
    assert event.location.result["distances_km"]["ALDER"] == pytest.approx(41.3, abs=0.1)
    assert event.location.reason == f"Record from {order[1]}"
    assert event.location.line == physics_line()
    assert "between T42 and T43" in sentence(event.location.result)


def test_ends_sent_together_are_located_once(ends, run_jobs):
    upload = intake.accept_files([*ends["ALDER"].items(), *ends["BIRCH"].items()])
    assert not progress.is_finished(upload)

    run_jobs()

    assert progress.is_finished(upload)
    assert Event.objects.get().locations.get().records.count() == 2
    assert {file.name: file.read() for file in upload.files.all()} == ends["ALDER"] | ends["BIRCH"]


def test_a_file_sent_again_renamed_or_zipped_is_the_same_record(send, ends):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in ends["ALDER"].items():
            archive.writestr(name, data)
    send(ends["ALDER"])

    renamed = {f"copy of {name}": data for name, data in ends["ALDER"].items()}
    again = send(ends["ALDER"], renamed, {"event.zip": packed.getvalue()})

    assert {file.state for file in again.files.all()} == {"duplicate"}
    assert progress.events_of(again).get().locations.count() == Record.objects.count() == 1


def test_running_a_job_twice_changes_nothing(send, ends):
    upload = send(ends["ALDER"])

    tasks.read_files(upload.files.first().bundle)
    tasks.locate_event(Event.objects.get().pk)

    assert Event.objects.get().locations.count() == Record.objects.count() == 1


def test_an_unreadable_file_goes_to_the_inbox_and_holds_up_nothing(send, ends):
    send({"notes\0.txt": b"not a record"}, ends["ALDER"])

    assert "not a record in a known format" in inbox.files().get().cause
    assert inbox.file_preview(inbox.files().get()) == "not a record"
    assert Event.objects.get().status == "located"


def test_a_file_that_breaks_the_reader_is_set_aside_and_can_be_retried(ends, run_jobs, monkeypatch):
    intake.accept_files(ends["ALDER"].items())
    with monkeypatch.context() as patch:
        patch.setattr(recordings, "read_sources", lambda _: 1 / 0)
        for _ in range(tasks.ATTEMPTS):
            with pytest.raises(ZeroDivisionError):
                run_jobs(later=True)
    assert [file.cause for file in inbox.files()] == ["ZeroDivisionError: division by zero"] * 2

    inbox.retry(inbox.files().first(), None)
    run_jobs()

    assert (inbox.count(), Event.objects.get().status) == (0, "located")


def test_a_full_disk_accepts_nothing(monkeypatch, settings, tmp_path):
    def no_room(handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    settings.MEDIA_ROOT = tmp_path
    monkeypatch.setattr(os, "fsync", no_room)

    with pytest.raises(StorageFull, match="disk is full"):
        intake.accept_files([("a.cev", b"data")])

    assert [model.objects.count() for model in (Upload, StoredFile, Job)] == [0, 0, 0]
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_files_may_be_kept_in_s3(send, ends, settings):
    keys = {"access_key": "test", "secret_key": "test", "region_name": "us-east-1"}
    bucket = {
        "BACKEND": "storages.backends.s3.S3Storage",
        "OPTIONS": {"bucket_name": "records", **keys},
    }
    settings.STORAGES = settings.STORAGES | {"default": bucket}
    with import_module("moto").mock_aws():
        with pytest.raises(StorageFull, match="cannot be written to"):
            send(ends["ALDER"])
        default_storage.bucket.create()

        upload = send(ends["ALDER"], ends["ALDER"])

        assert len(list(default_storage.bucket.objects.all())) == 2
        assert {file.name: file.read() for file in upload.files.all()} == ends["ALDER"]
    assert Event.objects.get().status == "located"


def test_the_last_of_the_disk_is_kept_for_the_database(settings):
    settings.MIN_FREE_BYTES = 2**60
    with pytest.raises(StorageFull):
        intake.accept_files([("a.cev", b"data")])


def test_a_file_over_the_limit_is_refused_by_name(monkeypatch):
    monkeypatch.setattr("ingest.records.limits.MAX_FILE_BYTES", 3)
    with pytest.raises(InputError, match=r"big\.cev: the file is over the limit"):
        intake.accept_files([("big.cev", io.BytesIO(b"data"))])
