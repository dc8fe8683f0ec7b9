from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from ingest.assigning import assign_event
from ingest.errors import InputError
from ingest.matching import record_for_terminal
from ingest.records import read_records
from locators.line import Line, Recorder, Section, Terminal
from locators.record import AnalogChannel, Record
from tests.ingest.records.samples import START, comtrade, names_of, read_one, waveforms, zipped

LINE = Line(
    "Alder - Birch",
    230,
    60,
    (Terminal("ALDER", (Recorder("ALDER", channels={"ia": "IA"}),)), Terminal("BIRCH")),
    (Section("S1", "ALDER", "BIRCH", 60, 0.5j, 1.5j),),
)


def fast(names=("IA TW", "IB TW", "IC TW"), unit="A", rate_hz=1e6, **changes):
    noise = np.random.default_rng(0).normal(size=(len(names), 3000))
    analog = tuple(AnalogChannel(n, unit, values) for n, values in zip(names, noise, strict=True))
    return Record("ALDER", "TW1", START, np.arange(3000) / rate_hz, analog, **changes)


def assigned(folder, files):
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return assign_event(LINE, [(None, folder / name) for name in files])


@pytest.mark.parametrize(("rate_hz", "is_wave"), [(250e3, False), (500e3, True), (4.992e6, True)])
def test_only_the_rate_tells_a_wave_record(rate_hz, is_wave):
    assert read_one(comtrade(fast(rate_hz=rate_hz))).is_wave is is_wave


def test_a_start_keeps_its_nanoseconds():
    record = read_one(comtrade(fast(rate_hz=1562497.35, start_ns=7)))
    assert (record.start, record.start_ns) == (START, 7)
    assert record.start_text == "2026-03-14T09:26:53.500000007+00:00"
    assert record.times_s[-1] == pytest.approx(2999 / 1562497.35, abs=1e-12)


@pytest.mark.parametrize(
    ("names", "unit"),
    [
        (("TWA", "TWB", "TWC"), "PU"),
        (("TW-IL1", "TW-IL2", "TW-IL3", "TW-IE"), "A"),
        (("IA", "IB", "IC"), "A"),
        (("X", "Y", "Z"), "mA"),
    ],
)
def test_each_makers_currents_are_found(names, unit):
    assert tuple(names_of(read_one(comtrade(fast(names, unit)))).values()) == names[:3]


def test_both_inputs_of_an_sel_relay_are_added():
    record = read_one(comtrade(fast([f"TWI{p}{w}" for w in "WX" for p in "ABC"])))
    ready = record_for_terminal(LINE, "ALDER", [record])
    assert np.allclose(
        ready.channel("ib").values, record.analog[1].values + record.analog[4].values
    )


def test_lost_rows_do_not_shift_the_later_samples():
    files = comtrade(fast(), "ASCII")
    rows = files["fault.dat"].splitlines(keepends=True)
    record = read_one(files | {"fault.dat": b"".join(rows[:100] + rows[110:])})
    assert record.times_s[100] == pytest.approx(110e-6)


def test_a_terminal_keeps_both_kinds_of_record(tmp_path):
    found = assigned(tmp_path, comtrade(fast(), stem="one") | comtrade(waveforms(), stem="two"))
    assert found.waves["ALDER"].is_wave
    assert not found.ordinary["ALDER"].is_wave
    assert not found.notices


def test_the_fault_is_taken_and_not_the_larger_wave_of_the_reclose(tmp_path):
    louder = tuple(replace(channel, values=9 * channel.values) for channel in fast().analog)
    reclose = replace(fast(), start=START + timedelta(seconds=0.5), analog=louder)
    found = assigned(tmp_path, comtrade(reclose, stem="a") | comtrade(fast(), stem="b"))
    assert found.waves["ALDER"].start == START


def damaged_files():
    cfg, dat = comtrade(fast(), stem="fast").values()
    return {
        "no samples": {"fast.cfg": cfg, "fast.dat": b""},
        "no .dat": {"fast.cfg": cfg},
        "broken .cfg": {"fast.cfg": cfg.replace(b"3,3A,0D", b"three"), "fast.dat": dat},
        "cut zip": {"fast.zic": zipped({"a.cfg": cfg, "a.dat": dat})[:5000]},
        "noise": {"fast_TW.zic": bytes(range(256))},
        "no currents": comtrade(fast(("VA", "VB", "VC"), "V"), stem="fast"),
    }


@pytest.mark.parametrize("damage", damaged_files())
def test_a_damaged_wave_record_costs_only_itself(tmp_path, damage):
    found = assigned(tmp_path, damaged_files()[damage] | comtrade(waveforms()))
    assert (list(found.ordinary), found.waves) == (["ALDER"], {})
    assert [(n.code, "fast" in n.message) for n in found.notices] == [
        ("wave_record_unusable", True)
    ]


def test_a_damaged_record_is_refused_if_it_is_alone_or_an_ordinary_one(tmp_path):
    with pytest.raises(InputError, match=r"fast\.dat"):
        assigned(tmp_path, damaged_files()["no samples"])
    ordinary = comtrade(replace(waveforms(), device="R2"), stem="slow_TW") | {"slow_TW.dat": b""}
    with pytest.raises(InputError, match=r"slow_TW\.dat"):
        assigned(tmp_path, ordinary | comtrade(fast()))
    with pytest.raises(InputError):
        read_records(damaged_files()["cut zip"])
