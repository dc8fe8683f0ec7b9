"""One fit for every kind of line."""

from dataclasses import replace

import pytest

from locators.line import Mutual, SeriesCapacitor, ShuntReactor
from locators.locate import locate, locate_phasors
from locators.record import EndPhasors
from locators.result import FAULT_TYPES
from locators.study import Conditions, Fault
from tests.locators.events import assert_at, codes, exact, located, records_of
from tests.locators.spoil import without_sources
from tests.locators.study import lines, opendss
from tests.locators.study.lines import PLAIN, TAPPED, TEE, R, S, line_of, overhead


@pytest.mark.parametrize("ends", ["SR", "S", "R"])
@pytest.mark.parametrize("fault_type", FAULT_TYPES)
def test_it_finds_place_type_and_resistance(fault_type, ends):
    fault = Fault(fault_type, 37.0, resistance_ohm=4, ground_resistance_ohm=9)
    result = located(exact(PLAIN), fault, ends=ends)

    assert_at(result, PLAIN, fault, within_km=0.05)
    assert result.fault_type == fault_type
    assert result.fault_resistance_ohm == pytest.approx(4, abs=0.1)
    two_and_ground = fault_type in ("ABG", "BCG", "CAG")
    assert result.ground_resistance_ohm == (pytest.approx(9, abs=0.2) if two_and_ground else None)
    assert not result.warnings


@pytest.mark.parametrize(
    ("name", "section", "section_km", "ends"),
    [
        ("TEE", "S1", 49.5, "SRT"),
        ("TEE", "S2", 12, "SRT"),
        ("TEE", "S3", 3, "SRT"),
        ("TEE", "S3", 15, "SR"),
        ("CABLE", "S2", 5, "SR"),
        ("CABLE", "S3", 20, "S"),
        ("DOUBLE", "S1", 80, "SR"),
        ("DOUBLE", "S1", 80, "S"),
        ("PART_COUPLED", "S1", 55, "SR"),
        ("PART_COUPLED", "S1", 85, "S"),
        ("TAPPED", "S2", 10, "SR"),
        ("TAPPED", "S3", 4, "SR"),
        ("COMPENSATED", "S1", 170, "SR"),
        ("UNTRANSPOSED", "S1", 64, "SR"),
    ],
)
def test_it_locates_on_hard_lines(name, section, section_km, ends):
    line, fault = exact(getattr(lines, name)), Fault("BG", section_km, section, 6)
    result = located(line, fault, ends=ends)

    assert_at(result, line, fault, within_km=0.15)
    assert result.section == section


def test_it_finds_the_section_among_many():
    nodes = ["S", *(f"J{k}" for k in range(8)), "R"]
    line = line_of(
        *(
            overhead(
                f"S{k}", nodes[k], nodes[k + 1], 10, z1_ohm_per_km=0.05 + (0.3 + 0.03 * k) * 1j
            )
            for k in range(9)
        )
    )
    fault = Fault("CA", 2.5, "S7", 3)

    assert_at(located(exact(line), fault), line, fault, within_km=0.05)


@pytest.mark.parametrize("with_3i0", [True, False])
def test_a_neighbour_on_other_buses_needs_only_its_coupling(with_3i0):
    fault = Fault("AG", 70, resistance_ohm=5)
    records = records_of(lines.DOUBLE, fault)
    if not with_3i0:
        for name, record in records.items():
            roles = {role: k for role, k in record.roles.items() if role != "parallel_3i0"}
            records[name] = replace(record, roles=roles)
    line = exact(line_of(overhead("S1", "S", "R", 100, mutuals=(Mutual("Other", 0.27 + 0.8j),))))

    assert_at(locate(line, records), line, fault, within_km=0.1)


def test_two_neighbours_over_parts_of_a_section():
    mutuals = (
        Mutual("North", 0.2 + 0.7j, True, 0, 40),
        Mutual("South", 0.2 + 0.5j, False, 60, 100),
    )
    line, fault = line_of(overhead("S1", "S", "R", 100, mutuals=mutuals)), Fault("CG", 75, None, 3)

    assert_at(located(line, fault), line, fault, within_km=0.3)


def test_it_guesses_a_missing_susceptance():
    true = line_of(overhead("S1", "S", "R", 280))
    given = line_of(overhead("S1", "S", "R", 280, b1_us_per_km=None, b0_us_per_km=None))
    fault = Fault("AG", 230, resistance_ohm=10)

    assert_at(locate(given, records_of(true, fault)), given, fault, within_km=0.5)


def test_it_allows_for_reactors_and_line_side_capacitors():
    terminals = (
        replace(S, shunt_reactor=ShuntReactor(25)),
        replace(R, series_capacitor=SeriesCapacitor(50, "line_side")),
    )
    line, fault = (
        exact(line_of(overhead("S1", "S", "R", 280), terminals=terminals)),
        Fault("AB", 200),
    )

    assert_at(located(line, fault), line, fault, within_km=0.05)


def test_it_notices_an_unlisted_capacitor():
    line, fault = exact(line_of(overhead("S1", "S", "R", 250))), Fault("AG", 90, resistance_ohm=2)
    result = located(line, fault, Conditions(capacitor_ohm={"S": 45}))

    assert_at(result, line, fault, within_km=0.5)
    assert codes(result) == {"unlisted_capacitor"}


@pytest.mark.parametrize("ends", ["S", "SR"])
@pytest.mark.parametrize(
    "conditions",
    [
        Conditions(open_poles={"R": "ABC"}),
        Conditions(open_poles={"R": "ABC"}, vts_on_bus=True),
        Conditions(load_only_mva={"R": 80}),
    ],
    ids=["open", "open behind bus VTs", "no source"],
)
def test_the_far_end_need_not_feed_the_fault(conditions, ends):
    fault = Fault("AG", 60, resistance_ohm=15)

    assert_at(located(PLAIN, fault, conditions, ends=ends), PLAIN, fault, within_km=4.5)


def test_it_gives_both_branches_when_one_end_cannot_tell():
    result = located(TAPPED, Fault("BC", 3, "S3", 1), ends="S")

    assert {candidate.section for candidate in result.candidates} == {"S2", "S3"}
    assert sum(candidate.probability for candidate in result.candidates) == pytest.approx(
        1, abs=0.05
    )
    assert {"S2", "S3"} <= {stretch.section for stretch in result.search}
    assert "two_candidates" in codes(result)


@pytest.mark.parametrize("fault_type", ["ABC", "ABG", "BG"])
def test_one_end_of_a_tee_keeps_a_near_fault_on_its_own_leg(fault_type):
    fault = Fault(fault_type, 22, "S1", 7, 9)
    result = locate(without_sources(TEE), {"S": records_of(TEE, fault)["S"]})

    assert_at(result, TEE, fault, within_km=2)


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("PLAIN", Fault("BCG", 30, "S1", 3, 7)),
        ("TEE", Fault("AG", 12, "S3", 20)),
        ("CABLE", Fault("CG", 5, "S2", 1)),
        ("DOUBLE", Fault("AG", 85, "S1", 10)),
        ("TAPPED", Fault("CA", 4, "S3", 6)),
        ("COMPENSATED", Fault("AG", 180, "S1", 8)),
        ("UNTRANSPOSED", Fault("ABC", 60, "S1", 1)),
    ],
)
def test_it_locates_faults_solved_by_opendss(name, fault):
    line = exact(getattr(lines, name))
    before, during = opendss.solve(line, None, 15), opendss.solve(line, fault, 15)
    ends = {end: EndPhasors(*during[end][:2], *before[end][:2]) for end in during}
    result = locate_phasors(line, ends)

    assert_at(result, line, fault, within_km=0.03)
    assert result.fault_type == fault.fault_type
    assert result.fault_resistance_ohm == pytest.approx(fault.resistance_ohm, abs=0.05)
