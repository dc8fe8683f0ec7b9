import pytest

from faultspan.dispatch import signals
from tests.faultspan.dispatch.factories import make_order


@pytest.fixture
def order(event, dispatcher):
    return make_order(event, by=dispatcher, note="Take the east gate")


@pytest.fixture
def heard():
    """The name and arguments of each dispatch signal sent."""
    calls = []
    names = {getattr(signals, name): name for name in ("dispatched", "moved", "found", "closed")}

    def listen(signal, sender, **arguments):
        calls.append((names[signal], arguments))

    for signal in names:
        signal.connect(listen)
    yield calls
    for signal in names:
        signal.disconnect(listen)
