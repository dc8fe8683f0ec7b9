import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from ingest.matching import record_for_terminal
from ingest.records.relay_settings import draft_line
from locators.line import Line, Section, Terminal
from tests.ingest.records import samples
from tests.ingest.records.samples import cev, codes, names_of, read_one

Z1, Z0 = cmath.rect(49, math.radians(84)), cmath.rect(135, math.radians(76))
QUOTED = b"""FID,"SEL-411L"\r
Event_Type,"BCG T"\r
Fault_Location,"10.0(mi)"\r
LINEI,"COMB"\r
CTRW,"400"\r
CTRX,"400"\r
PTRY,"2000.0"\r
Z1MAG,"9.80"\r
Z1ANG,"84.00"\r
LL,"62.14"\r
LLUNIT,"mi"\r
"""
ABB = b"""<?xml version="1.0" encoding="UTF-8"?><DisturbanceRecording>
<general name="LineLength" value="1.000000E+02" unit="km" />
<faultlocation name="FaultLocDistanceToFault" value="41.3" />
<function name="LMBRFLO:1"><Set name="R1L" value="5.1" unit="Ohm/p" />
<Set name="X1L" value="48.7" unit="Ohm/p" /></function></DisturbanceRecording>"""


def line(length_km=100.0, z1=Z1, z0=Z0):
    section = Section("S1", "A", "B", length_km, z1 / length_km, z0 / length_km)
    return Line("A - B", 230, 60, (Terminal("A"), Terminal("B")), (section,))


def matched(record, to=None):
    return record_for_terminal(to or line(), "A", [record])


def with_header(header, record=None):
    return read_one(samples.comtrade(record) | {"fault.HDR": header})


def test_secondary_settings_become_primary_ohms():
    relay = read_one({"a.cev": cev()}).relay
    assert (relay.z1_ohm, relay.z0_ohm) == pytest.approx((Z1, Z0))
    assert (relay.fault_type, relay.ct_ratio, relay.vt_ratio) == ("AG", 400, 2000)


@pytest.mark.parametrize(("length", "distance_km"), [(101.0, 41.3), (62.14, 66.466), (100, None)])
def test_reactance_tells_kilometres_from_miles(length, distance_km):
    relay = read_one({"a.cev": cev(length=length)}).relay
    assert relay.distance_km == pytest.approx(distance_km, abs=1e-3)


@pytest.mark.parametrize(
    ("length", "line_km", "distance_km"), [(100, 100, 41.3), (62.14, 100, 66.466), (100, 50, 20.65)]
)
def test_the_line_settles_the_unit_of_length(length, line_km, distance_km):
    record = matched(read_one({"a.cev": cev(length=length)}), line(line_km))
    assert record.relay.distance_km == pytest.approx(distance_km, abs=1e-3)
    assert record.warnings == ()


@pytest.mark.parametrize(
    ("ours", "said"),
    [
        (line(z1=1.1 * Z1), "Z1 = 5.12 + j48.73 Ω where the line has 5.63 + j53.60 Ω"),
        (line(z0=0.8 * Z0), "Z0 = 32.66"),
        (line(90), "a length of 101.0 km where the line has 90.0"),
    ],
)
def test_settings_that_disagree_with_the_line_are_a_warning(ours, said):
    record = matched(read_one({"a.cev": cev(length=101)}), ours)
    assert codes(record) == ["relay_settings"]
    assert said in record.warnings[0].message


def test_on_a_tee_the_relay_may_be_set_to_either_far_end():
    legs = [("A", 40), ("B", 10), ("C", 60)]
    sections = tuple(Section(end, end, "TEE", km, Z1 / 100, Z0 / 100) for end, km in legs)
    tee = Line("Tee", 230, 60, tuple(Terminal(end) for end, _ in legs), sections)
    assert matched(read_one({"a.cev": cev()}), tee).warnings == ()


def test_a_line_is_drafted_that_the_record_then_agrees_with():
    record = read_one({"a.cev": cev(length=62.14)})
    drafted = draft_line(record, remote="BIRCH")
    assert (drafted.name, drafted.nominal_kv, drafted.frequency_hz) == (
        "ALDER SUB - BIRCH",
        230,
        60,
    )
    assert drafted.length_km == pytest.approx(100, abs=0.01)
    assert drafted.terminals[0].recorders[0].device == "LINE 7 MAIN"
    assert record_for_terminal(drafted, "ALDER SUB", [record]).warnings == ()


def test_no_line_is_drafted_until_its_length_is_known():
    record = read_one({"a.cev": cev(length=1)})
    assert draft_line(record) is None
    assert draft_line(record, length_km=98).sections[0].z1_ohm_per_km == pytest.approx(
        Z1 / 98, 1e-5
    )
    assert draft_line(replace(record, relay=None), length_km=98) is None


def test_an_sel_header_gives_the_answer_and_which_inputs_feed_the_line():
    names = [f"{q}{p}{w}" for q, w in ("VY", "IW", "IX") for p in "ABC"]
    phasors = np.concatenate([samples.PHASORS, samples.PHASORS[3:] / 2])
    record = with_header(QUOTED, samples.waveforms(names, phasors))
    assert (record.relay.fault_type, record.relay.distance_km) == ("BCG", pytest.approx(16.09344))
    assert record.relay.line_length_km == pytest.approx(100, abs=0.01)
    assert names_of(record)["ib"] == "IBW + IBX"
    np.testing.assert_allclose(
        record.channel("ib").values, 1.5 * record.analog[4].values, atol=1e-4
    )


def test_an_abb_header_gives_primary_ohms_but_no_distance_without_a_unit():
    relay = with_header(ABB).relay
    assert (relay.z1_ohm, relay.line_length_km, relay.distance_km) == (5.1 + 48.7j, 100, None)


def test_a_state_grid_header_is_read():
    values = {"CT一次额定值": 400, "CT二次额定值": 1, "PT一次额定值": 200, "线路正序阻抗定值": 9.8}
    values |= {"线路正序灵敏角": 84, "故障测距": "12.5km", "故障相别": "BN"}
    items = "".join(f"<Item><name>{k}</name><value>{v}</value></Item>" for k, v in values.items())
    relay = with_header(f"<FaultReport>{items}</FaultReport>".encode()).relay
    assert (relay.z1_ohm, relay.distance_km, relay.fault_type) == (pytest.approx(Z1), 12.5, "BG")


@pytest.mark.parametrize(
    "header", [b"", b"Storm, 14 March", b"<a><b>", b'<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>']
)
def test_a_header_that_says_nothing_does_no_harm(header):
    assert with_header(header).relay is None


SEL_421 = b"""
LINE 7 MAIN                   Date: 14/03/2026  Time: 09:26:53.500
Event: BCG T             Location:   41.30                    Time Source: HIRIG
Event Number: 10001      Shot 1P: 0   Shot 3P: 0        Freq: 60.00     Group: 1
[S1]
"CTRW",400
"PTRY",2000
"Z1MAG",9.80
"Z1ANG",84.00
"Z0MAG",27.00
"Z0ANG",76.00
"LL",101.00
"""


def test_an_sel_421_header_gives_the_distance_and_the_settings():
    relay = with_header(SEL_421).relay
    assert (relay.distance_km, relay.line_length_km, relay.fault_type) == (41.3, 101, "BCG")
    assert (relay.z1_ohm, relay.z0_ohm) == pytest.approx((Z1, Z0))


def test_a_place_named_in_a_header_is_not_a_distance():
    assert with_header(b"Location: 138 kV yard").relay is None


@pytest.mark.parametrize(("by_waves", "expected"), [("40.87", 40.87), ("$$$$$$$", 41.3)])
def test_an_sel_411l_report_is_one_circuit_and_gives_its_travelling_wave_distance(
    by_waves, expected
):
    extra = [f"I{phase}{kind}" for kind in ("R1", "RST") for phase in "ABC"]
    record = read_one({"a.cev": cev(length=101.0, per_unit=extra, TW_LOCATION=by_waves)})
    assert (names_of(record)["ia"], record.relay.distance_km) == ("IA", expected)
    assert {channel.unit for channel in record.analog[6:]} == {"pu"}
