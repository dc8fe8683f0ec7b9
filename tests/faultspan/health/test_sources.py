import threading
from datetime import timedelta

import pytest
from django.utils import timezone

from faultspan.health.models import Problem
from faultspan.integrations.folders import listing, runner
from faultspan.integrations.folders.models import Folder
from faultspan.integrations.folders.services import save_folder
from faultspan.integrations.streams.models import Stream
from faultspan.integrations.streams.runner import Runner
from faultspan.jobs.models import Pulse
from tests.faultspan.integrations.folders.test_running import scheduler
from tests.faultspan.integrations.streams.conftest import concentrator  # noqa: F401
from tests.network import LOOPBACK
from tests.server import free_port, wait_for

LOST = "Records are not being collected from Relays"


@pytest.fixture
def share(tmp_path):
    (tmp_path / "share").mkdir()
    (tmp_path / "share" / "old.cev").write_text("x")
    return tmp_path / "share"


def watcher_of(share, **fields):
    folder = Folder(name="Relays", path=str(share), skip_existing=True, **fields)
    watcher = runner.Watcher(save_folder(folder, None))
    watcher.step()
    return watcher


def test_a_folder_that_vanishes_is_reported_until_it_is_back(observer, share):
    watcher = watcher_of(share)
    away = share.rename(share.with_name("away"))
    watcher.step()
    observer.sees_reported(LOST)

    away.rename(share)
    watcher.step()
    observer.sees_cleared(LOST)


def test_a_share_that_leaves_its_mount_point_empty_is_lost(observer, share):
    watcher = watcher_of(share)
    (share / "old.cev").unlink()
    watcher.step()
    observer.sees_reported(LOST)

    Folder.objects.update(is_active=False)
    observer.sees_cleared(LOST)


def test_a_folder_that_is_meant_to_be_emptied_is_not(observer, share):
    watcher = watcher_of(share, may_be_empty=True)
    (share / "old.cev").unlink()
    watcher.step()

    observer.sees_nothing()


def test_a_lost_folder_is_not_cleared_by_the_scheduler_dying(observer, share):
    watcher_of(share / "missing")
    observer.sees_reported(LOST)

    Pulse.objects.filter(duty="scheduler").update(beat_at=timezone.now() - timedelta(hours=1))
    Folder.objects.update(health={"unreachable": "", "problems": []})
    observer.wait()

    assert {problem.kind for problem in Problem.objects.open()} == {"folder", "process"}


def test_a_folder_scanned_hourly_is_still_seen_to_vanish_and_to_hang(
    transactional_db, share, monkeypatch
):
    for name, value in {
        "GLANCE_S": 0.05,
        "ANSWER_S": 0.5,
        "FOLLOW_S": 0.05,
        "STOP_WAIT_S": 60,
    }.items():
        monkeypatch.setattr(runner, name, value)
    answers, device_of = threading.Event(), listing.device_of
    monkeypatch.setattr(listing, "device_of", lambda root: answers.wait(120) and device_of(root))
    save_folder(Folder(name="Relays", path=str(share), poll_s=3600), None)

    def becomes(cause):
        wait_for(lambda: Folder.objects.get().health.get("unreachable") == cause, repr(cause))

    answers.set()
    with scheduler():
        becomes("")
        answers.clear()
        becomes(runner.NO_ANSWER)
        answers.set()
        becomes("")
        share.rename(share.with_name("away"))
        becomes("No such file or directory.")


def test_a_stream_that_is_down_is_reported_until_it_is_live(observer, concentrator, fence):  # noqa: F811
    port, streams = free_port(), Runner()
    fence.ports.add(port)
    Stream.objects.create(name="North", host=LOOPBACK, port=port)

    def becomes(state):
        wait_for(lambda: streams.review() or Stream.objects.get().state == state, state)

    try:
        becomes("down")
        observer.sees_reported("No PMU data are coming from North")

        concentrator(port=port)
        becomes("live")
        observer.sees_cleared("No PMU data are coming from North")
    finally:
        streams.close()
