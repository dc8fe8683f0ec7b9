"""PMU frames in COMTRADE, in the schema that names channels STATION:CHANNEL."""

import numpy as np
import pytest

from ingest.matching import record_for_terminal
from ingest.records import read_records
from locators.line import Line, Recorder, Section, Terminal
from tests.ingest.records.samples import PHASORS, codes, names_of, phasor_comtrade, read_one


def gaps(record):
    return np.flatnonzero(np.isnan(record.channel("ia").values)).tolist()


def test_each_station_is_a_record_with_its_own_channels():
    alder, second = read_records(phasor_comtrade("ALDER", "ALDER_2"))
    assert (alder.station, alder.device, second.station) == ("ALDER", "", "ALDER_2")
    assert names_of(alder)["ia"] == names_of(second)["ia"] == "IA"
    assert [r.channel("ia").values[0] / PHASORS[3] for r in (alder, second)] == pytest.approx(
        [1, 2]
    )
    assert [c.name for c in alder.status[4:]] == ["ALDER_SYNC", "ALDER_PMUERR", "ALDER_DTVLD"]


def test_one_pmu_keeps_the_files_own_names():
    record = read_one(phasor_comtrade("ALDER", identity="ALDER,PMU1"))
    assert (record.station, record.device, names_of(record)["va"]) == ("ALDER", "PMU1", "ALDER:VA")


def test_one_pmu_from_a_concentrator_takes_its_stations_name():
    assert read_one(phasor_comtrade("ALDER")).station == "ALDER"


@pytest.mark.parametrize("joint", "_:")
@pytest.mark.parametrize("bit", ["DTVLD", "PMUERR"])
def test_a_frame_that_a_pmu_disowns_is_a_gap_in_its_record_alone(bit, joint):
    files = phasor_comtrade("ALDER", "BIRCH", joint=joint, raised={f"BIRCH{joint}{bit}"})
    assert list(map(gaps, read_records(files))) == [[], [2]]


@pytest.mark.parametrize(
    ("raised", "warned"),
    [
        ({"BIRCH_SYNC"}, [False, True]),
        ({"TQ_CNT1", "TQ_CNT2"}, [True, True]),
        ({"TQ_CNT0", "TQ_CNT2"}, [False, False]),
    ],
)
def test_an_unlocked_clock_is_a_warning(raised, warned):
    records = read_records(phasor_comtrade("ALDER", "BIRCH", raised=raised))
    assert ["pmu_clock_unlocked" in codes(record) for record in records] == warned


@pytest.mark.parametrize("filler", [-9999, 0, 99999])
def test_a_filler_is_a_gap(filler):
    assert gaps(read_one(phasor_comtrade("ALDER", filler=filler))) == [2]


def test_a_recorder_may_be_the_concentrator_and_name_a_stations_channels():
    recorder = Recorder("CONTROL", "7", channels={"ia": "BIRCH:IA", "va": "BIRCH:VA"})
    section = Section("S1", "A", "B", 100, 0.05 + 0.49j, 0.33 + 1.31j)
    line = Line("A - B", 230, 60, (Terminal("A"), Terminal("B", (recorder,))), (section,))
    birch = read_records(phasor_comtrade("ALDER", "BIRCH"))[1]
    assert names_of(record_for_terminal(line, "B", [birch]))["ia"] == "IA"
