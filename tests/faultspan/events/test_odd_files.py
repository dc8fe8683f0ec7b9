"""Files that need the line, or another file, to be understood, sent the way that users do."""

from dataclasses import replace

import pytest

from faultspan.events.models import Event
from locators.line import Recorder
from tests.factories import comtrade_files, make_line, physics_line


def half(record, unit):
    analog = tuple(channel for channel in record.analog if channel.unit == unit)
    return comtrade_files(record, f"{record.station} {unit}", analog=analog, roles={})


@pytest.mark.parametrize("order", ["VA", "AV"])
def test_voltages_and_currents_in_files_of_their_own_make_one_record(line, send, records, order):
    for unit in order:
        send(half(records["ALDER"], unit), half(records["BIRCH"], unit))

    result = Event.objects.get().location.result
    assert (len(result["ends"]), result["warnings"]) == (2, [])
    assert result["distances_km"]["ALDER"] == pytest.approx(41.3, abs=0.2)


def test_a_station_in_a_misguessed_encoding_finds_its_terminal(db, send, records):
    near, far = physics_line().terminals
    make_line(terminals=(replace(near, recorders=(Recorder("Čechy Střed"),)), far))
    files = comtrade_files(records["ALDER"], "a", station="Čechy Střed")

    send(files | {"a.cfg": files["a.cfg"].decode().encode("cp1250")})

    assert Event.objects.get().records.get().terminal.name == "ALDER"
