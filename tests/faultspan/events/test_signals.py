import pytest

from faultspan.events import services, signals
from faultspan.events.models import Event
from tests.factories import make_event, revise


@pytest.fixture
def heard():
    calls = []
    names = {
        signals.event_located: "located",
        signals.event_revised: "revised",
        signals.event_closed: "closed",
    }

    def listen(signal, moved=None, **_):
        calls.append((names[signal], moved))

    for signal in names:
        signal.connect(listen)
    yield calls
    for signal in names:
        signal.disconnect(listen)


def test_an_event_is_located_once_and_revised_after(line, heard):
    event = make_event(line, status="undetermined")
    revise(event, 41.3)
    revise(event, 41.4)
    revise(event, 43)
    revise(event, 43, status="not_on_line")

    assert heard == [("located", None), ("revised", False), ("revised", True), ("revised", True)]
    assert not Event.objects.open().exists()


def test_closing_twice_is_announced_once(event, heard):
    services.close_event(event, None)
    services.close_event(event, None)

    assert heard == [("closed", None)]


def test_a_location_rolls_back_with_a_receiver_that_fails(event):
    def fail(**_):
        raise RuntimeError

    signals.event_revised.connect(fail)
    try:
        with pytest.raises(RuntimeError):
            revise(event, 50)
    finally:
        signals.event_revised.disconnect(fail)

    assert event.locations.count() == 1
