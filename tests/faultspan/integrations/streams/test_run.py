import threading

import pytest

from faultspan.errors import StorageFull
from faultspan.events.models import Event, StoredFile
from faultspan.integrations.streams import runner as running
from faultspan.integrations.streams import tasks
from faultspan.integrations.streams.models import Stream
from faultspan.jobs.registry import SERVICES
from tests.faultspan.integrations.streams.conftest import pmu_records, wait_for
from tests.network import LOOPBACK


@pytest.fixture
def runner(db):
    runner = running.Runner()
    yield runner
    runner.close()


def add_stream(server, name="North"):
    return Stream.objects.create(name=name, host=LOOPBACK, port=server.port)


def step(runner, until):
    def stepped():
        runner.save_captures()
        runner.review()
        return until()

    return wait_for(stepped)


def test_a_live_stream_ends_in_a_located_event(line, concentrator, run_jobs, monkeypatch):
    stream, stop = add_stream(concentrator()), threading.Event()
    accept = running.accept_files

    def accept_then_stop(*arguments, **options):
        accept(*arguments, **options)
        stop.set()

    monkeypatch.setattr(running, "accept_files", accept_then_stop)
    give_up = threading.Timer(20, stop.set)
    give_up.start()
    assert tasks.pmu_streams in SERVICES
    tasks.pmu_streams(stop)
    give_up.cancel()
    run_jobs()

    result = Event.objects.get().location.result
    assert (result["status"], result["fault_type"], result["warnings"]) == ("located", "BG", [])
    assert result["distances_km"]["ALDER"] == pytest.approx(41.3, abs=0.1)
    assert StoredFile.objects.get().upload.source == stream.source


def test_two_streams_and_a_reclose_make_one_event(line, concentrator, runner, run_jobs):
    for record in pmu_records(duration_s=2, reclose="held", dead_time_s=0.6):
        add_stream(concentrator([record]), record.station)
    step(runner, lambda: StoredFile.objects.count() == 4)
    run_jobs()
    result = Event.objects.get().location.result
    assert (len(result["ends"]), result["reclose"]) == (2, "held")
    assert result["distances_km"]["ALDER"] == pytest.approx(41.3, abs=0.2)


def test_health_follows_the_administrators_changes(concentrator, runner):
    stream = add_stream(concentrator(lead_s=60))
    assert stream.state == "waiting"
    step(runner, lambda: Stream.objects.get().state == "live")
    assert Stream.objects.get().health["expected_frames_per_s"] == 60
    Stream.objects.update(host="pdc.invalid")
    assert "not known" in step(runner, lambda: Stream.objects.get().problem)
    Stream.objects.update(is_active=False)
    step(runner, lambda: all(t.name != "stream North" for t in threading.enumerate()))
    assert Stream.objects.get().state == "off"


def test_a_capture_waits_while_the_disk_is_full(concentrator, runner, monkeypatch):
    def refuse(*arguments, **options):
        raise StorageFull("The disk is full.")

    add_stream(concentrator())
    with monkeypatch.context() as patch:
        patch.setattr(running, "accept_files", refuse)
        assert "disk is full" in step(runner, lambda: Stream.objects.get().problem)
    step(runner, lambda: StoredFile.objects.exists() and not Stream.objects.get().problem)
