import errno
import os
from pathlib import Path

import pytest

from faultspan.events.models import Event, Record, StoredFile
from faultspan.events.placing import inbox
from faultspan.integrations.folders import conf, listing, services
from faultspan.integrations.folders.scanner import BACKLOG_PER_SCAN, PATIENCE_S


def pair(ends, stem="a", end="ALDER"):
    return {stem + suffix: ends[end][suffix] for suffix in (".cfg", ".dat")}


def test_a_file_is_taken_only_once_it_has_stopped_changing(share):
    share.write({"x.cev": b"first"})
    share.scan()
    share.write({"x.cev": b"first, and more"})

    assert share.scan(after_s=60).waiting == [("x.cev", "Settling.")]
    share.scan(after_s=4)
    assert share.uploads() == []
    assert share.scan(after_s=1).waiting == []
    assert StoredFile.objects.get().read() == b"first, and more"


def test_a_file_that_changes_while_it_is_read_waits(share, monkeypatch):
    share.write({"x.cev": b"first"})
    share.scan()
    list_files = listing.list_files

    def list_and_then_grow(*args, **kwargs):
        found = list_files(*args, **kwargs)
        share.write({"x.cev": b"first, and more"})
        return found

    monkeypatch.setattr(listing, "list_files", list_and_then_grow)

    assert share.scan(after_s=60).waiting == [("x.cev", "Settling.")]
    assert share.uploads() == []


def test_a_record_waits_for_its_companion_in_any_letter_case(share, ends):
    share.write({"a.cfg": ends["ALDER"][".cfg"], "a.hdr": b"notes"})
    assert ("a.cfg", "Waiting for its .dat.") in share.settle().waiting

    share.write({"A.DAT": ends["ALDER"][".dat"]})
    share.settle()

    assert share.uploads() == [["A.DAT", "a.cfg", "a.hdr"]]


def test_a_half_that_stays_alone_goes_to_the_inbox_and_is_joined_later(share, ends, line, run_jobs):
    share.write({"a.cfg": ends["ALDER"][".cfg"]})
    share.scan()
    share.scan(PATIENCE_S)
    run_jobs()
    assert inbox.files().get().state == "waiting"

    share.write({"a.dat": ends["ALDER"][".dat"]})
    share.settle()
    run_jobs()

    assert share.uploads() == [["a.cfg"], ["a.dat"]]
    assert (inbox.count(), Event.objects.get().status) == (0, "located")


def test_a_copy_that_stalls_is_taken_as_it_is_and_again_when_whole(share, ends):
    whole = pair(ends)
    share.write(whole | {"a.dat": whole["a.dat"][:3000]})
    assert "does not yet hold" in share.settle().waiting[0][1]
    share.scan(PATIENCE_S)

    share.write({"a.dat": whole["a.dat"]})
    share.settle()

    assert share.uploads() == [["a.cfg", "a.dat"]] * 2
    assert StoredFile.objects.filter(name="a.dat").last().read() == whole["a.dat"]


def test_an_overwritten_half_is_never_joined_to_the_last_record(share, ends, line, run_jobs):
    share.write(pair(ends))
    share.settle()
    run_jobs()

    share.write({"a.cfg": ends["BIRCH"][".cfg"]})
    share.settle()
    assert len(share.uploads()) == 1
    share.scan(PATIENCE_S)
    run_jobs(later=True)
    assert Record.objects.count() == 1

    share.write({"a.dat": ends["BIRCH"][".dat"]})
    share.settle()
    run_jobs()
    assert Record.objects.count() == 2
    assert Event.objects.get().location.result["section_km"] == pytest.approx(41.3, abs=0.2)


def test_a_late_header_goes_at_once_but_an_overwritten_one_waits_for_its_record(share, ends):
    for files in (pair(ends), {"a.hdr": b"1"}, {"a.hdr": b"22"}, pair(ends, end="BIRCH")):
        share.write(files)
        share.settle()

    assert share.uploads() == [["a.cfg", "a.dat"], ["a.hdr"], ["a.cfg", "a.dat", "a.hdr"]]


def test_a_restart_takes_what_came_meanwhile_and_nothing_twice(share):
    share.write({"before.cev": b"1"})
    share.settle()
    share.write({"meanwhile.cev": b"2"})
    os.utime(share.path / "before.cev", (1e9, 1e9))

    share.restart()
    share.settle()

    assert share.uploads() == [["before.cev"], ["meanwhile.cev"]]


def test_subfolders_keep_like_names_apart(share, ends):
    share.write(pair(ends, "alder/2026/a") | pair(ends, "birch/a", "BIRCH"))
    share.settle()

    assert sorted(share.uploads()) == [
        ["alder/2026/a.cfg", "alder/2026/a.dat"],
        ["birch/a.cfg", "birch/a.dat"],
    ]


def test_subfolders_can_be_left_out(watch):
    share = watch(subfolders=False)
    share.write({"top.cev": b"1", "below/x.cev": b"2"})
    share.settle()

    assert share.uploads() == [["top.cev"]]


def test_temporary_ignored_empty_and_linked_files_are_left(watch, tmp_path):
    share = watch(ignore="*.PDF, settings")
    left = ["x.cev.part", ".hidden", "~$x.csv", "Thumbs.db", "manual.pdf", "Settings/x.cev"]
    share.write(dict.fromkeys([*left, "x.cev"], b"1") | {"empty.cev": b""})
    (tmp_path / "private").write_bytes(b"2")
    (share.path / "link.cev").symlink_to(tmp_path / "private")
    (share.path / "loop").symlink_to(tmp_path, target_is_directory=True)
    share.settle()

    assert share.uploads() == [["x.cev"]]


def test_skipped_files_can_be_taken_later(watch):
    share = watch(skip_existing=True)
    share.write({"old.cev": b"1"})
    share.scan()
    share.write({"new.cev": b"2"})
    share.restart()
    share.settle()
    assert share.uploads() == [["new.cev"]]

    assert services.take_skipped(share.folder, None) == 1
    share.restart()
    share.settle()
    assert share.uploads() == [["new.cev"], ["old.cev"]]


def test_a_backlog_is_taken_slowly_and_after_what_is_new(share):
    for number in range(BACKLOG_PER_SCAN + 2):
        share.write({f"{number}.cev": b"%d" % number})
        os.utime(share.path / f"{number}.cev", (1e9 - number, 1e9 - number))
    share.write({"new.cev": b"new"})

    assert share.settle().waiting_count == 2
    assert share.uploads()[:2] == [["new.cev"], ["0.cev"]]
    share.scan()
    assert len(share.uploads()) == BACKLOG_PER_SCAN + 3


def test_a_lost_share_is_reported_and_recovers_without_repeats(share):
    share.write({"before.cev": b"1"})
    share.settle()
    away = share.path.rename(share.path.with_name("away"))
    assert share.scan().unreachable

    share.path.mkdir()
    assert share.scan().emptied

    share.path.rmdir()
    away.rename(share.path)
    share.write({"meanwhile.cev": b"2"})
    health = share.settle()
    assert (health.unreachable, health.emptied) == ("", False)
    assert share.uploads() == [["before.cev"], ["meanwhile.cev"]]


def test_a_file_that_cannot_be_taken_is_shown_and_holds_up_no_other(share, monkeypatch):
    share.write({"locked.cev": b"1", "huge.cev": b"123", "fine.cev": b"3"})
    open_file = Path.open

    def open_unless_locked(path, *args, **kwargs):
        if path.name == "locked.cev":
            raise PermissionError(errno.EACCES, "Permission denied")
        return open_file(path, *args, **kwargs)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_unless_locked)
        patch.setattr("ingest.records.limits.MAX_FILE_BYTES", 2)
        problems = dict(share.settle().problems)

    assert problems["locked.cev"] == "Permission denied."
    assert "over the limit" in problems["huge.cev"]
    assert share.uploads() == [["fine.cev"]]
    assert share.scan().problems == []
    assert len(share.uploads()) == 3


def test_files_wait_at_the_source_while_the_disk_is_full(share, settings):
    share.write({"x.cev": b"1"})
    room, settings.MIN_FREE_BYTES = settings.MIN_FREE_BYTES, 2**62
    assert "disk is full" in share.settle().problems[0][1]

    settings.MIN_FREE_BYTES = room
    share.scan()
    assert share.uploads() == [["x.cev"]]


def test_the_folders_terminal_places_a_record_that_names_no_station(watch, ends, line, run_jobs):
    share = watch(terminal=line.terminals.get(name="BIRCH"))
    files = pair(ends, end="BIRCH")
    share.write(files | {"a.cfg": files["a.cfg"].replace(b"BIRCH,R1", b",")})
    share.settle()
    run_jobs()

    record = Record.objects.get()
    assert (record.station, record.terminal.name) == ("", "BIRCH")


def test_a_scan_begun_before_the_folder_was_switched_off_takes_nothing(share):
    share.write({"x.cev": b"1"})
    share.scan()
    edited = type(share.folder).objects.get()
    edited.is_active = False
    services.save_folder(edited, None)

    share.scan(after_s=60)

    assert share.uploads() == []


def test_a_link_does_not_lead_a_folder_out_of_the_allowed_roots(share, tmp_path, monkeypatch):
    share.write({"x.cev": b"1"})
    (tmp_path / "allowed").mkdir()
    (tmp_path / "allowed/link").symlink_to(share.path, target_is_directory=True)
    monkeypatch.setattr(conf, "ROOTS", [tmp_path / "allowed"])
    share.scanner.folder.path = str(tmp_path / "allowed/link")

    assert "only watches folders in" in share.settle().unreachable
    assert share.uploads() == []
