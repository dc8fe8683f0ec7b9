"""Records that are whole only with the line's help: wrong scales, split files, misread names."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from ingest.matching import match_records, record_for_terminal
from ingest.records import read_records
from ingest.records.channels import first_cycle_rms
from locators.line import Recorder
from tests.ingest.records.samples import NAMES, PHASORS, START, codes, comtrade, wave, waveforms
from tests.ingest.test_matching import for_alder, line, read

UNITS = list("VVVAAA")


def rated(volts, amps, vt="2000,1,P", ct="400,1,P"):
    """A file whose values are these shares of the true ones, with these ratios and flags."""
    phasors = PHASORS * np.repeat([volts, amps], 3)
    files = comtrade(waveforms(NAMES, phasors, UNITS, station="Alder Sub"))
    lines = files["fault.cfg"].decode().splitlines()
    for n, ratio in enumerate([vt] * 3 + [ct] * 3, 2):
        lines[n] = f"{lines[n].rsplit(',', 3)[0]},{ratio}"
    return read_records(files | {"fault.cfg": "\n".join(lines).encode()})


def levels(record):
    return [first_cycle_rms(record, "va") / 132_790, first_cycle_rms(record, "ia") / 400]


@pytest.mark.parametrize(
    ("records", "recorder"),
    [
        pytest.param(lambda: rated(1 / 2000, 1 / 400), {}, id="secondary flagged primary"),
        pytest.param(lambda: rated(1 / 2000, 1, ct="2000,1,P"), {}, id="only the voltages"),
        pytest.param(lambda: rated(1 / 2000, 1, vt="230,115,S"), {}, id="ratio in kV over V"),
        pytest.param(
            lambda: rated(1, 1, vt="2000,1,S", ct="400,1,S"), {}, id="primary flagged secondary"
        ),
        pytest.param(lambda: rated(1 / 2, 1, vt="2000,1,S"), {}, id="secondary V called kV"),
        pytest.param(lambda: rated(1e-3, 1, vt="1,1,P"), {}, id="kV called V"),
        pytest.param(lambda: rated(1e3, 1), {}, id="V called kV"),
        pytest.param(
            lambda: rated(1 / 2000, 1 / 400, vt="2,1,P", ct="5,1,P"),
            {"vt_ratio": 2000, "ct_ratio": 400},
            id="only the recorder is right",
        ),
    ],
)
def test_a_plainly_wrong_scale_is_mended_and_said(records, recorder):
    record = for_alder(records(), **recorder)
    assert levels(record) == pytest.approx([1, 1], rel=1e-3)
    assert codes(record) == ["rescaled"]


@pytest.mark.parametrize("volts", [1, 0.5, 0.01])
def test_any_other_scale_is_left_for_the_fit_to_judge(volts):
    record = for_alder(rated(volts, 1))
    assert (levels(record), codes(record)) == (pytest.approx([volts, 1], rel=1e-3), [])


def test_secondary_volts_do_not_pass_for_kilovolts_while_the_currents_are_secondary_too():
    records = rated(1 / 2000, 1 / 400, vt="1,1,P", ct="1,1,P")
    record = record_for_terminal(replace(line(), nominal_kv=115), "ALDER", records)
    assert codes(record) == ["secondary_values"]


def currents():
    return read(NAMES[3:], PHASORS[3:])


def bus(late_s=0.0, **changes):
    turned = PHASORS[:3] * np.exp(2j * np.pi * 60 * late_s)
    (record,) = read(NAMES[:3], turned, start=START + timedelta(seconds=late_s), **changes)
    return [replace(record, filename="bus.cfg")]


@pytest.mark.parametrize(("late_s", "rate_hz"), [(0, 960), (-0.0123, 960), (-0.0123, 3200)])
def test_voltages_from_another_file_join_the_currents(late_s, rate_hz):
    records = bus(late_s, rate_hz=rate_hz, count=rate_hz) + currents()
    record = for_alder(records, channels={"va": "VA", "ia": "IA"})
    expected = wave(PHASORS[1], record.times_s)
    np.testing.assert_allclose(record.channel("vb").values, expected, atol=200)
    assert (record.filename, len(record.roles), codes(record)) == ("fault.cfg", 6, [])


def test_voltages_are_gaps_where_their_file_does_not_reach():
    values = for_alder(currents() + bus(0.025)).channel("va").values
    assert np.flatnonzero(np.isnan(values)).tolist() == list(range(24))


@pytest.mark.parametrize(("clock", "joined"), [("gps", True), ("free", False)])
def test_two_devices_are_joined_only_if_both_have_gps(clock, joined):
    record = for_alder(currents() + bus(0.002, device="DFR"), device="", clock=clock)
    assert ("va" in record.roles, codes(record)) == (joined, [] if joined else ["voltages_apart"])


def test_voltages_of_another_moment_are_not_joined():
    (notice,) = for_alder(currents() + bus(60)).warnings
    assert "bus.cfg were not used with the currents in fault.cfg: their times" in notice.message


@pytest.mark.parametrize(("name", "encoding"), [("Čechy Střed", "cp1250"), ("서울", "cp949")])
def test_the_line_files_own_name_settles_the_encoding(name, encoding):
    files = comtrade(waveforms(station=name))
    records = read_records(files | {"fault.cfg": files["fault.cfg"].decode().encode(encoding)})
    listed = line()
    near = replace(listed.terminals[0], recorders=(Recorder(name, "R1"),))
    (match,) = match_records(records, [replace(listed, terminals=(near, listed.terminals[1]))])
    assert records[0].station != name
    assert (match.terminal, match.record.station) == ("ALDER", name)


def test_a_guessed_residual_gives_way_to_phases_that_are_named():
    records = read([*NAMES[:3], "one", "two", "six", "IN"], [*PHASORS, 5])
    assert "residual_3i0" in for_alder(records).roles
    named = for_alder(records, channels={"ia": "one", "ib": "two", "ic": "six"})
    assert len(named.roles) == 6
