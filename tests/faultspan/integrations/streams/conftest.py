import time
from contextlib import ExitStack

import pytest

from faultspan.integrations.streams import client
from ingest.records.c37118.server import StreamServer
from locators.study import Conditions, Fault, Recording, Timeline, simulate_records
from tests.factories import physics_line
from tests.network import fence  # noqa: F401

FAULT = Fault("BG", 41.3, resistance_ohm=5)


def pmu_records(fault=FAULT, duration_s=1.0, frequency_hz=None, noise=0.0, **timeline):
    timeline = Timeline(**{"inception_s": 0.2, "clear_s": 0.1} | timeline)
    recording = Recording(pmu_frames_per_s=60, duration_s=duration_s, noise=noise)
    conditions = Conditions(frequency_hz=frequency_hz)
    return list(simulate_records(physics_line(), fault, conditions, timeline, recording).values())


def wait_for(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return found


@pytest.fixture
def concentrator(fence, monkeypatch):  # noqa: F811
    """Return a function that serves a fault on loopback until the test ends."""
    # It does not know configuration frame 3.
    monkeypatch.setattr(client, "CONFIG_3_WAIT_S", 0.05, raising=False)
    with ExitStack() as stack:

        def serve(records=None, port=0, **options):
            server = StreamServer(records or pmu_records(), port, **{"lead_s": 0.1} | options)
            fence.ports.add(server.port)
            return stack.enter_context(server)

        yield serve
