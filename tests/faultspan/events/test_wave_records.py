from datetime import timedelta

import pytest

from faultspan.events.models import Event, StoredFile
from locators.study import Fault, WaveRecording, simulate_waves
from tests.factories import START, comtrade_files, physics_line


@pytest.fixture(scope="module")
def waves():
    """BIRCH's record starts 0.6 µs off the whole microsecond, which is 90 m if it is lost."""
    recording = WaveRecording(START + timedelta(seconds=0.1), clock_offset_s={"BIRCH": 0.6e-6})
    records = simulate_waves(physics_line(), Fault("BG", 41.3, resistance_ohm=5), recording)
    return {name: comtrade_files(record, f"{name}-TW") for name, record in records.items()}


@pytest.mark.parametrize("order", ["ABab", "abAB", "aBbA", "BaAb"])
def test_ordinary_and_wave_records_in_any_order_make_one_event(line, send, ends, waves, order):
    files = {"A": ends["ALDER"], "B": ends["BIRCH"], "a": waves["ALDER"], "b": waves["BIRCH"]}
    for letter in order:
        send(files[letter])
    result = Event.objects.get().location.result
    assert [(a["kind"], a["used"]) for a in result["evidence"]] == [
        ("phasors", True),
        ("waves", True),
    ]
    assert (result["fault_type"], result["section_km"]) == ("BG", pytest.approx(41.3, abs=0.1))
    zeros_us = [front["clock_us"] - front["onset_us"] for front in result["fronts"]]
    assert zeros_us[1] - zeros_us[0] == pytest.approx(0.6, abs=1e-3)


def test_a_damaged_wave_record_waits_in_the_inbox_and_costs_only_itself(line, send, ends, waves):
    broken = waves["BIRCH"] | {"BIRCH-TW.dat": b"\0" * 7}
    send(ends["ALDER"], ends["BIRCH"], waves["ALDER"], broken)
    event = Event.objects.get()
    assert (event.status, event.records.count()) == ("located", 3)
    assert "BIRCH-TW.dat" in StoredFile.objects.get(name="BIRCH-TW.dat").cause
