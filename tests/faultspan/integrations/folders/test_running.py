import threading
from contextlib import contextmanager

import pytest
from django.db import connection

from faultspan.events.models import Event, StoredFile
from faultspan.integrations.folders import listing, runner
from faultspan.integrations.folders.models import Folder
from faultspan.integrations.folders.services import save_folder
from faultspan.integrations.folders.tasks import watched_folders
from tests.server import wait_for

pytestmark = pytest.mark.django_db(transaction=True)


@contextmanager
def scheduler():
    def run():
        watched_folders(stop)
        connection.close()

    stop = threading.Event()
    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@pytest.fixture(autouse=True)
def _patient_stop(monkeypatch):
    monkeypatch.setattr(runner, "STOP_WAIT_S", 60)


def stored(name="Relays"):
    return Folder.objects.get(name=name)


def test_a_half_written_file_ends_as_a_located_event(watch, ends, line):
    share = watch(poll_s=1, settle_s=1)
    files = {f"{end}/fault{suffix}": ends[end][suffix] for end in ends for suffix in ends[end]}
    slow = files["BIRCH/fault.dat"]
    share.write(files | {"BIRCH/fault.dat": slow[: len(slow) // 2]})

    with scheduler():
        wait_for(lambda: "does not yet hold" in str(stored().health), "the cut file to be noticed")
        assert not StoredFile.objects.filter(name__startswith="BIRCH").exists()
        with (share.path / "BIRCH/fault.dat").open("ab") as file:
            file.write(slow[len(slow) // 2 :])
        written = {name: (share.path / name).stat().st_mtime_ns for name in files}
        both = Event.objects.filter(location__records__terminal__name="BIRCH")
        event = wait_for(both.first, "a location from both ends")

    assert (event.status, event.location.records.count()) == ("located", 2)
    assert event.location.result["section_km"] == pytest.approx(41.3, abs=0.2)
    assert StoredFile.objects.count() == 4
    left = {p.relative_to(share.path).as_posix(): p for p in share.path.rglob("*") if p.is_file()}
    assert {name: path.read_bytes() for name, path in left.items()} == files
    assert {name: path.stat().st_mtime_ns for name, path in left.items()} == written


def test_a_share_that_hangs_or_is_missing_holds_up_no_other(tmp_path, monkeypatch):
    answer, list_files = threading.Event(), listing.list_files

    def list_unless_hung(root, **options):
        if root.name == "hung":
            answer.wait(120)
        return list_files(root, **options)

    monkeypatch.setattr(listing, "list_files", list_unless_hung)
    with scheduler():
        for name in ("hung", "late"):
            save_folder(Folder(name=name, path=str(tmp_path / name), poll_s=1), None)
        wait_for(lambda: stored("late").state == "unreachable", "the missing share to show")
        (tmp_path / "late").mkdir()
        wait_for(lambda: stored("late").state == "watching", "it to recover")
        assert stored("hung").reported_at is None
        answer.set()
