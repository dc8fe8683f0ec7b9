from dataclasses import replace

import numpy as np
import pytest

from ingest.assigning import assign_records
from ingest.errors import InputError
from ingest.matching import ChannelsUnclear, match_records, record_for_terminal
from ingest.records import read_records
from ingest.records.c37118 import write_frames
from ingest.records.channels import first_cycle_rms
from ingest.records.pmu_csv import write_pmu_csv
from locators.line import Line, Recorder, Section, Terminal
from tests.ingest.records import samples
from tests.ingest.records.samples import NAMES, PHASORS, codes, comtrade, names_of, waveforms


def line(name="Alder - Birch", far="BIRCH", **recorder):
    near = Terminal("ALDER", (replace(Recorder("Alder Sub", "R1"), **recorder),))
    section = Section("S1", "ALDER", far, 100, 0.05 + 0.49j, 0.33 + 1.31j)
    return Line(name, 230, 60, (near, Terminal(far, (Recorder(far, "R1"),))), (section,))


@pytest.fixture
def save(tmp_path):
    def save(files, folder="."):
        (tmp_path / folder).mkdir(exist_ok=True)
        for name, data in files.items():
            (tmp_path / folder / name).write_bytes(data)
        return tmp_path / folder / next(iter(files))

    return save


def read(*arguments, **changes):
    return read_records(comtrade(waveforms(*arguments, **{"station": "Alder Sub"} | changes)))


def two_circuits(first="Bay 1", second="Bay 2", share=0.5):
    names = [*NAMES[:3], *(f"{bay} {name}" for bay in (first, second) for name in NAMES[3:])]
    return read(names, [*PHASORS, *PHASORS[3:] * share])


def for_alder(records, **recorder):
    return record_for_terminal(line(**recorder), "ALDER", records)


def test_files_find_their_terminals_whatever_the_case_and_spaces(save):
    alder = save(comtrade(waveforms(station="ALDERSUB", device="r 1"), stem="x"))
    birch = save(comtrade(waveforms(station="Birch"), stem="y"))
    found = assign_records(
        line(), [(None, birch), (None, alder), (None, alder.with_suffix(".dat"))]
    )
    assert {t: r.station for t, r in found.items()} == {"ALDER": "ALDERSUB", "BIRCH": "Birch"}


def test_named_files_may_share_a_name_and_leave_companions_unnamed(save):
    first, second = (save(comtrade(waveforms(station=s)), s) for s in ("one", "two"))
    files = [("birch", first), (None, first.with_suffix(".dat")), ("ALDER", second)]
    found = assign_records(line(), files)
    assert {t: r.station for t, r in found.items()} == {"ALDER": "two", "BIRCH": "one"}


@pytest.mark.parametrize("write", [write_pmu_csv, write_frames])
def test_one_file_serves_several_terminals(save, write):
    path = save({"all.x": write([samples.frames(s) for s in ("Cedar", "Alder Sub", "BIRCH")])})
    assert list(assign_records(line(), [(None, path)])) == ["ALDER", "BIRCH"]
    assert assign_records(line(), [("BIRCH", path)])["BIRCH"].station == "BIRCH"


def test_a_file_of_other_stations_is_not_guessed_at(save):
    path = save({"all.csv": write_pmu_csv([samples.frames(s) for s in ("Cedar", "Elm")])})
    with pytest.raises(InputError, match="holds Cedar, Elm"):
        assign_records(line(), [("ALDER", path)])


@pytest.mark.parametrize(
    ("terminal", "message"),
    [(None, "station 'Cedar' and device 'R1'.*ALDER=FILE"), ("ELM", "no terminal ELM; it has")],
)
def test_a_file_with_no_terminal_is_refused(save, terminal, message):
    with pytest.raises(InputError, match=message):
        assign_records(line(), [(terminal, save(comtrade(waveforms(station="Cedar"))))])


def test_two_circuits_are_never_chosen_between_silently():
    with pytest.raises(ChannelsUnclear, match=r"2 circuits \(Bay 1 IA, .*; Bay 2 IA"):
        for_alder(two_circuits())


@pytest.mark.parametrize(
    ("circuits", "chosen"),
    [(two_circuits("Cedar", "Birch"), "Birch IA"), (two_circuits(share=0.001), "Bay 1 IA")],
)
def test_a_circuit_chosen_on_evidence_comes_with_a_warning(circuits, chosen):
    record = for_alder(circuits)
    assert (names_of(record)["ia"], codes(record)) == (chosen, ["circuit_guessed"])


def test_one_recorder_serves_each_line_that_names_a_circuit():
    lines = [line(far=f, channels={"ia": f"bay {n} ia"}) for n, f in ((2, "ELM"), (1, "OAK"))]
    matches = match_records(two_circuits(), [*lines, line(station="Elsewhere"), line()])
    assert [(m.index, names_of(m.record)["ic"], m.record.warnings) for m in matches[:2]] == [
        (1, "Bay 2 IC", ()),
        (0, "Bay 1 IC", ()),
    ]
    (unclear,) = matches[2:]
    assert unclear.record is None
    assert isinstance(unclear.problem, ChannelsUnclear)


def test_a_device_that_differs_is_not_matched():
    assert match_records(read(device="R2"), [line()]) == []
    assert len(match_records(read(device="R2"), [line(device="")])) == 1


def test_channels_may_be_named_numbered_reversed_summed_or_cleared():
    channels = {"ia": "-IA", "ib": "IB + IC", "ic": "IC - #5", "vc": "", "parallel_3i0": "#4"}
    record = for_alder(read(), channels=channels)
    ia, ib, ic = (channel.values for channel in record.analog[3:6])
    for role, expected in {"ia": -ia, "ib": ib + ic, "ic": ic - ib, "parallel_3i0": ia}.items():
        np.testing.assert_allclose(record.channel(role).values, expected)
    assert "vc" not in record.roles


def test_a_channel_that_the_file_lacks_is_named():
    with pytest.raises(ChannelsUnclear, match="no channel 'IN' for parallel_3i0; the file has VA"):
        for_alder(read(), channels={"parallel_3i0": "IN"})


def test_unrecognised_channels_must_be_named():
    names = ["red", "x", "green", "one", "7", "q"]
    with pytest.raises(ChannelsUnclear, match="recognised among red, x"):
        for_alder(read(names))
    channels = dict(zip(map(str.lower, NAMES), names, strict=True))
    assert names_of(for_alder(read(names), channels=channels)) == channels


def test_ratios_apply_to_secondary_values_only():
    secondary = read(NAMES, PHASORS / np.repeat([2000, 400], 3), "VVVAAA")
    assert codes(for_alder(secondary)) == ["secondary_values"]
    for records in (secondary, read()):
        record = for_alder(records, vt_ratio=2000, ct_ratio=400)
        levels = [first_cycle_rms(record, role) for role in ("va", "ia")]
        assert (levels, record.warnings) == (pytest.approx([132_790, 400]), ())


def test_a_light_primary_current_is_not_multiplied():
    record = for_alder(read(NAMES, PHASORS / np.repeat([1, 4], 3)), vt_ratio=2000, ct_ratio=400)
    assert first_cycle_rms(record, "ia") == pytest.approx(100)


@pytest.mark.parametrize(("month", "hours"), [(1, -5), (7, -4)])
def test_the_recorders_zone_follows_daylight_saving(month, hours):
    start = samples.START.replace(month=month, tzinfo=None)
    record = for_alder(read(start=start), time_zone="America/New_York")
    assert record.start.utcoffset().total_seconds() == hours * 3600
    assert for_alder(read(), time_zone="America/New_York").start == samples.START


def test_of_one_devices_copies_the_useful_one_is_taken_quietly():
    copies = {
        "wave": waveforms(count=3000, rate_hz=1e6),
        "slow": waveforms(count=24, rate_hz=240),
        "best": waveforms(count=192, rate_hz=1920),
    }
    files = {k: v for stem, r in copies.items() for k, v in comtrade(r, stem=stem).items()}
    record = for_alder(read_records({"a.zip": samples.zipped(files)}))
    assert (record.filename, record.warnings) == ("a.zip/best.cfg", ())


def test_a_choice_between_devices_is_a_warning():
    record = for_alder(read() + read(device="R2", rate_hz=1920))
    assert (record.device, codes(record)) == ("R2", ["several_records"])
