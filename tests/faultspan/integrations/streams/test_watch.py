import socket
import socketserver
import time
from contextlib import ExitStack

import pytest

from faultspan.integrations.streams import client, watcher
from faultspan.integrations.streams.watcher import Target, Watcher
from ingest.records import read_records
from ingest.records.c37118.frames import Splitter
from ingest.records.c37118.server import StreamServer
from tests.faultspan.integrations.streams.conftest import pmu_records, wait_for
from tests.ingest.records import samples
from tests.network import LOOPBACK, serve  # noqa: F401


@pytest.fixture
def watch(monkeypatch):
    monkeypatch.setattr(watcher, "FIRST_RETRY_S", 0.02)
    monkeypatch.setattr(client, "_ASK_AGAIN_S", 0.05)
    with ExitStack() as stack:

        def watch(port, idcode=1, host=LOOPBACK):
            files = {}
            started = Watcher(Target("North/1", host, port, idcode, 100, 5), files.__setitem__)
            started.start()
            stack.callback(started.join)
            stack.callback(started.stop)
            return started, files

        yield watch


def test_a_fault_is_delivered_as_an_ordinary_record(concentrator, watch):
    running, files = watch(concentrator().port)
    (name,) = wait_for(lambda: list(files))
    assert name.startswith("North-1_")
    assert [record.station for record in read_records(files)] == ["ALDER", "BIRCH"]
    assert [pmu["valid"] for pmu in running.health.pmus] == [True, True]


def test_it_keeps_a_fault_that_took_the_link_down_and_reconnects(fence, concentrator, watch):
    with StreamServer(pmu_records(duration_s=30, clear_s=None), 0, lead_s=0) as first:
        fence.ports.add(first.port)
        running, files = watch(first.port)
        began_s = wait_for(lambda: running.health.last_frame_s)
        wait_for(lambda: running.health.last_frame_s > began_s + 0.5)
    wait_for(lambda: not running.health.live)
    assert len(files) == 1
    concentrator(port=first.port, lead_s=60)
    wait_for(lambda: running.health.live)
    assert (running.health.reconnections, running.health.problem) == (1, "")


def test_a_wrong_id_code_is_explained(concentrator, watch, monkeypatch):
    monkeypatch.setattr(client, "SILENCE_S", 0.2)
    running, _ = watch(concentrator().port, idcode=9)
    assert "Check the ID code" in wait_for(lambda: running.health.problem)


def test_a_closed_port_and_an_unknown_name_are_explained(fence, watch):
    with socket.socket() as unopened:
        unopened.bind((LOOPBACK, 0))
        fence.ports.add(port := unopened.getsockname()[1])
        closed, unknown = watch(port)[0], watch(port, host="pdc.invalid")[0]
        assert "refused" in wait_for(lambda: closed.health.problem)
        assert "name is not known" in wait_for(lambda: unknown.health.problem)


class OldDevice(socketserver.BaseRequestHandler):
    """Hangs up on a command that it does not know, and later changes its format."""

    def handle(self):
        splitter, data_format = Splitter(), 3
        while data := self.request.recv(1000):
            for command in (frame.body[1] for frame in splitter.feed(data)):
                if command == 5:
                    self.request.sendall(samples.config_2(data_format))
                if command == 2 or (command == 5 and data_format == 0):
                    self.request.sendall(b"\xaa\x01\0\x20" + samples.data_frame(0, 0) * 2)
                    data_format = 0
                if command == 6:
                    return


def test_an_old_device_that_changes_its_format_is_followed(serve, watch):  # noqa: F811
    device = serve(socketserver.ThreadingTCPServer((LOOPBACK, 0), OldDevice))
    device.daemon_threads = True
    running, _ = watch(device.server_address[1], idcode=7)
    assert wait_for(lambda: running.health.pmus)[0]["station"] == "ALDER"


class SlowDevice(socketserver.BaseRequestHandler):
    """Is slow to build frame 3, sends frame 2 unasked, and has a poor clock."""

    def handle(self):
        splitter = Splitter()
        while data := self.request.recv(1000):
            for command in (frame.body[1] for frame in splitter.feed(data)):
                self.server.commands.append(command)
                if command == 6:
                    time.sleep(0.9)
                    self.request.sendall(samples.config_3(3))
                if command == 2:
                    self.request.sendall(samples.config_2(3) + samples.data_frame(3, 0, 4 << 6))


@pytest.fixture
def slow_device(serve, monkeypatch):  # noqa: F811
    monkeypatch.setattr(client, "CONFIG_3_WAIT_S", 60, raising=False)
    device = serve(socketserver.ThreadingTCPServer((LOOPBACK, 0), SlowDevice))
    device.daemon_threads, device.commands = True, []
    return device


def test_frame_3_is_waited_for_and_not_replaced_by_frame_2(slow_device):
    with client.Connection(LOOPBACK, slow_device.server_address[1], 7) as connection:
        wait_for(connection.receive)
        assert connection.config.pmus[0].window_s == pytest.approx(0.083333)
        assert connection.config_frames == samples.config_3(3)
        assert slow_device.commands == [6, 2]


def test_a_pmus_own_time_quality_shows_in_its_health(slow_device, watch):
    running, _ = watch(slow_device.server_address[1], idcode=7)
    assert wait_for(lambda: running.health.pmus)[0]["locked"] is False


def test_a_stream_that_triggers_without_end_stops_being_saved(concentrator, watch, monkeypatch):
    monkeypatch.setattr(watcher, "MOST_CAPTURES", 1)
    running, files = watch(concentrator(repeat_s=1).port)
    assert "triggers too often" in wait_for(lambda: running.health.problem)
    assert len(files) == 1


@pytest.mark.parametrize("host", ["10.20.0.7", "pdc-1.example", "fd00::7", LOOPBACK])
def test_private_hosts_are_allowed(host):
    assert client.host_problem(host) is None


@pytest.mark.parametrize("host", ["fe80::7", "224.0.0.7", "0.0.0.0", "pdc:4712", "tcp://pdc", ""])
def test_what_cannot_be_a_pmu_is_not(host):
    assert client.host_problem(host)
