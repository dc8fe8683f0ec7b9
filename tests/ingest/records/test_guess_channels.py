from dataclasses import replace

import numpy as np
import pytest

from ingest.records.channels import circuit_name, split_circuits
from tests.ingest.records.samples import PHASORS, codes, names_of, waveforms

V, I = PHASORS[:3], PHASORS[3:]  # noqa: E741


def circuits(**sets):
    """Each keyword is a pattern for three names; ``_`` stands for the phase."""
    names = [pattern.replace("_", phase) for pattern in sets for phase in "ABC"]
    return split_circuits(waveforms(names, np.concatenate(list(sets.values()))))


@pytest.mark.parametrize(
    "names",
    [
        "VA|VB|VC|IA|IB|IC",
        "UL1|UL2|UL3|IL1|IL2|IL3",
        "V_R|V_S|V_T|I_R|I_S|I_T",
        "VR|VY|VB|IR|IY|IB",
        "Red Volts|White Volts|Blue Volts|Red Amps|White Amps|Blue Amps",
        "Bus V Red|Bus V Yellow|Bus V Blue|Feeder Red|Feeder Yellow|Feeder Blue",
        "Line V A-N|Line V B-N|Line V C-N|Line I A|Line I B|Line I C",
        "F5-VA|F6-VB|F7-VC|F1-IA|F2-IB|F3-IC",
        "Bay B UL1|Bay B UL2|Bay B UL3|Bay B IL1|Bay B IL2|Bay B IL3",
        "L1 VA|L1 VB|L1 VC|L1 IA|L1 IB|L1 IC",
        "Uа|Uв|Uс|Ia|Iв|Ic",
        "V1|V2|V3|I1|I2|I3",
    ],
)
def test_phases_are_told_by_name(names):
    (record,) = split_circuits(waveforms(names.split("|")))
    assert list(record.roles.items()) == [
        (r, n) for n, r in enumerate(["va", "vb", "vc", "ia", "ib", "ic"])
    ]


def test_names_count_for_more_than_order():
    (record,) = split_circuits(waveforms(["VB", "VY", "VR", "IB", "IY", "IR"]))
    assert (names_of(record)["va"], names_of(record)["ic"]) == ("VR", "IB")


def test_phase_fields_serve_where_names_do_not():
    record = waveforms([f"Input {word}" for word in ("one", "two", "six", "ten", "x", "yy")])
    fields = ("L2", "L1", "L3", "AN", "BN", "CN")
    analog = tuple(replace(c, phase=f) for c, f in zip(record.analog, fields, strict=True))
    (record,) = split_circuits(replace(record, analog=analog))
    assert record.roles == {"va": 1, "vb": 0, "vc": 2, "ia": 3, "ib": 4, "ic": 5}


def test_sequence_voltages_are_not_phases():
    (record,) = split_circuits(waveforms(["V0", "V1", "V2", "IA", "IB", "IC"]))
    assert set(record.roles) == {"ia", "ib", "ic"}


@pytest.mark.parametrize(
    "names",
    [
        "VAB|VBC|VCA",
        "U12|U23|U31",
        "UL1-L2|UL2-L3|UL3-L1",
        "UL12|UL23|UL31",
        "Bus V A-B|Bus V B-C|Bus V C-A",
        "V_RS|V_ST|V_TR",
        "VRY|VYB|VBR",
    ],
)
def test_line_to_line_voltages_have_roles_of_their_own(names):
    (record,) = split_circuits(waveforms([*names.split("|"), "IA", "IB", "IC"]))
    assert record.roles == {"vab": 0, "vbc": 1, "vca": 2, "ia": 3, "ib": 4, "ic": 5}


def test_a_line_to_line_voltage_the_other_way_round_is_turned():
    (record,) = split_circuits(waveforms(["VAB", "VCB"], V[:2]))
    assert names_of(record) == {"vab": "VAB", "vbc": "-VCB"}
    assert record.channel("vbc").values == pytest.approx(-record.analog[1].values)


@pytest.mark.parametrize(
    ("names", "roles"),
    [
        ("VBY|IAW|IBW|ICW|IN", "vb ia ib ic -"),
        ("Line V B-N|Line I A|Line I C|IN", "vb ia ic residual_3i0"),
        ("UL1|UL2|UL3|IL1|IL3|3I0", "va vb vc ia ic residual_3i0"),
        ("V_S|I_R|I_S|I_T", "vb ia ib ic"),
        ("VR|VY|VB|IR|IB", "va vb vc ia ic"),
        ("VA|VB|VC|IR", "va vb vc residual_3i0"),
        ("VA|VB|VC|IN|IG", "va vb vc - residual_3i0"),
        ("VA|VB|VC|IN PARALLEL", "va vb vc parallel_3i0"),
        ("VS|IA|IB|IC", "- ia ib ic"),
        ("Ua sync|3U0|IA|IB|IC", "- residual_3v0 ia ib ic"),
    ],
)
def test_what_there_is_of_a_set_is_kept(names, roles):
    names = names.split("|")
    phasors = [V[0] if {"V", "U"} & set(name) else I[0] for name in names]
    (record,) = split_circuits(waveforms(names, phasors))
    assert record.roles == {role: n for n, role in enumerate(roles.split()) if role != "-"}


def test_two_phases_are_kept_where_the_third_is_not_recorded():
    (record,) = split_circuits(waveforms(["IA", "IC"], I[::2]))
    assert record.roles == {"ia": 0, "ic": 1}


def test_each_circuit_is_a_record_and_shares_the_bus_voltage():
    first, second = circuits(**{"Bus V_": V, "Birch I_": I, "Cedar I_": 2 * I})
    assert circuit_name(second) == "Cedar IA, Cedar IB, Cedar IC"
    assert names_of(first)["va"] == names_of(second)["va"] == "Bus VA"
    assert first.warnings == second.warnings == ()


def test_each_circuit_takes_the_voltage_of_its_own_name():
    found = circuits(**{"Birch V_": V, "Cedar V_": 0.9 * V, "Cedar I_": I, "Birch I_": I})
    assert [names_of(record)["va"] for record in found] == ["Cedar VA", "Birch VA"]


@pytest.mark.parametrize(("second", "expected"), [(0.9, ["voltage_guessed"]), (1.001, [])])
def test_a_choice_between_buses_is_said_unless_they_are_coupled(second, expected):
    (record,) = circuits(**{"Bus 1 V_": V, "Bus 2 V_": second * V, "I_": I})
    assert codes(record) == expected


@pytest.mark.parametrize(
    "others",
    [
        {"I_W": I / 3, "I_X": I / 2},
        {"REM1 I_": I},
        {"I_R1": I, "I_RST": 2 * I},
        {"I DIFF L_": I},
        {"Spare I_": 0 * I},
        {"I_ Mag": I},
        {"CB1 I_": I / 4, "CB2 I_": 3 * I / 4},
    ],
)
def test_a_relays_derived_and_spare_currents_are_not_circuits(others):
    (record,) = circuits(**others, V_=V, I_=I)
    assert names_of(record)["ia"] == "IA"
