from dataclasses import replace
from datetime import UTC, datetime

import pytest

from locators.grouping import Sighting, Signature, group, signatures
from tests.factories import START
from tests.storms import LINE, closing, fault, in_one_record, late, through

RECEIVED_S = START.timestamp() + 600


def seen(name, record, clock="free", **changes):
    """``name`` is the terminal's initial and the shot's number."""
    ((_, signature),) = signatures(LINE, record.station, record)
    at_s = record.start.timestamp() + (signature.inception_s or 0)
    sighting = Sighting(name, record.station, record.device, at_s, signature, clock, RECEIVED_S)
    return replace(sighting, **changes)


def both(number, records, **options):
    return [seen(f"{end[0]}{number}", record, **options) for end, record in records.items()]


def told(*sightings):
    """Events are parted by ``|``, and an event's shots by ``>``."""
    return " | ".join(
        " > ".join(" ".join(s.key for s in shot.sightings) for shot in event.shots)
        for event in group(LINE, sightings).groups
    )


def test_a_fault_after_a_reclose_that_held_is_new_even_at_the_same_tower():
    first, second = fault(0, 20, reclose="held"), fault(2, 20)

    assert told(*both(1, first), *both(2, second)) == "A1 B1 | A2 B2"


@pytest.mark.parametrize(("after_s", "events"), [(0, "A1 B1"), (4, "A1 | B1")])
def test_a_free_clock_is_no_excuse_for_another_point_on_the_wave(after_s, events):
    other = fault(after_s, 32, inception_s=0.1 + 1 / 240)

    assert told(seen("A1", fault(0, 30)["ALDER"]), seen("B1", other["BIRCH"])) == events


def test_records_that_only_their_clocks_would_pair_are_offered_for_merging():
    other = fault(4, 30, inception_s=0.1 + 1 / 240)
    ends = seen("A1", fault(0, 30)["ALDER"]), seen("B1", other["BIRCH"])

    assert len(group(LINE, ends).lookalikes) == 1


def test_it_is_new_too_when_no_record_shows_the_reclose():
    assert told(*both(1, fault(0, 20)), *both(2, fault(5, 20))) == "A1 B1 | A2 B2"


@pytest.mark.parametrize("after_s", [1, 15, 3 * 3600 + 20])
@pytest.mark.parametrize("end", ["ALDER", "BIRCH"])
def test_a_test_onto_the_same_fault_joins_it(after_s, end):
    again = seen("T", closing(after_s, 30)[end])

    assert told(*both(1, fault(0, 30)), again) == "A1 B1 > T"


@pytest.mark.parametrize(("km", "kind"), [(80, "AG"), (30, "BG"), (30, "BC")])
def test_a_test_onto_another_fault_does_not(km, kind):
    again = seen("T", closing(15, km, kind)["ALDER"])

    assert told(*both(1, fault(0, 30)), again) == "A1 B1 | T"


def test_load_in_between_ends_a_fault():
    back, again = seen("R", closing(10, 30, reclose="held")["ALDER"]), closing(40, 30)["ALDER"]

    assert told(*both(1, fault(0, 30)), back, seen("T", again)) == "A1 B1 > R | T"


def test_through_faults_neither_hide_nor_join_a_fault():
    shots = through(0), fault(2, 60, "CG", "held"), through(4, inception_s=0.104)
    sightings = [s for number, shot in enumerate(shots, 1) for s in both(number, shot)]

    assert told(*sightings) == "A1 B1 | A2 B2 | A3 B3"


@pytest.mark.parametrize("clock", ["gps", "free"])
@pytest.mark.parametrize(("km", "kind"), [(70, "AG"), (70, "BG"), (20, "BC"), (20, "ABG")])
def test_one_end_of_each_of_two_faults_is_not_a_pair(clock, km, kind):
    first, second = fault(0, 20, reclose="held")["ALDER"], fault(2, km, kind)["BIRCH"]

    assert told(seen("A1", first, clock), seen("B2", second, clock)) == "A1 | B2"


@pytest.mark.parametrize("drift_s", [4.9, 5.0, 5.2])
def test_a_drifting_clock_does_not_pair_the_nearest_records(drift_s):
    shots = fault(0, 20, reclose="held"), fault(5, 70, inception_s=0.104)
    alder = [seen(f"A{n}", shot["ALDER"], "gps") for n, shot in enumerate(shots, 1)]
    birch = [seen(f"B{n}", late(shot["BIRCH"], seconds=drift_s)) for n, shot in enumerate(shots, 1)]

    assert told(*alder, *birch) == "A1 B1 | A2 B2"


@pytest.mark.parametrize("errors_s", [(0.9, -0.8, 0.1), (0, 7, -4)])
def test_a_clock_that_wanders_between_faults_is_still_paired(errors_s):
    shots = [fault(40 * n, 20 + 30 * n, kind, "held") for n, kind in enumerate(["AG", "BC", "CG"])]
    alder = [seen(f"A{n}", shot["ALDER"]) for n, shot in enumerate(shots)]
    birch = [seen(f"B{n}", late(s["BIRCH"], seconds=errors_s[n])) for n, s in enumerate(shots)]

    assert told(*alder, *birch) == "A0 B0 | A1 B1 | A2 B2"


def test_a_clocks_known_error_orders_the_records_that_it_alone_took():
    first, second = fault(0, 20, reclose="held"), fault(5, 70, "BG")
    slow = [late(shot["BIRCH"], seconds=-20) for shot in (first, second)]

    events = group(LINE, [seen("A", first["ALDER"], "gps"), *map(seen, "BC", slow)]).groups

    assert [event.at_s - START.timestamp() for event in events] == pytest.approx([0.1, 5.1], 0.02)


@pytest.mark.parametrize("hours", [-3, 5.75, 1])
def test_a_wrong_time_zone_is_seen_through_and_the_credible_clock_dates_the_fault(hours):
    alder, birch = fault(0, 20).values()

    (event,) = group(LINE, [seen("A", late(alder, hours=hours), "gps"), seen("B", birch)]).groups

    assert event.at_s - START.timestamp() == pytest.approx(0.1, abs=0.01)


def test_a_clock_that_was_never_set_is_paired_by_content():
    shots = fault(0, 20, reclose="held"), fault(9, 70, "BC", inception_s=0.104)
    stopped = datetime(1970, 1, 1, tzinfo=UTC)
    alder = [seen(f"A{n}", shot["ALDER"]) for n, shot in enumerate(shots, 1)]
    birch = [
        seen(f"B{n}", replace(shot["BIRCH"], start=stopped), "unset")
        for n, shot in enumerate(shots, 1)
    ]

    assert told(*alder, *birch) == "A1 B1 | A2 B2"


def test_a_clock_that_is_wrong_by_any_other_amount_is_only_offered():
    alder, birch = fault(0, 20).values()

    found = group(LINE, [seen("A", alder), seen("B", late(birch, minutes=-37))])

    assert found.lookalikes == [tuple(found.groups)]


def test_a_backup_relay_counts_alone_and_in_company():
    first, second = fault(0, 20, reclose="held"), fault(3, 70, "BG")
    backups = [seen(f"R{n}", s["ALDER"], device="R2") for n, s in enumerate([first, second], 1)]

    assert told(*both(1, first), *backups) == "A1 R1 B1 | R2"


def test_records_of_one_instant_are_paired_in_spite_of_a_wiring_error():
    alder, birch = fault(0, 20).values()
    rolled = {role: birch.roles[role[0] + "bca"["abc".index(role[1])]] for role in birch.roles}

    assert told(seen("A", alder), seen("B", replace(birch, roles=rolled))) == "A B"


def test_a_wave_record_joins_by_its_clock():
    shots = [*both(1, fault(0, 20, reclose="held")), *both(2, fault(2, 70))]
    wave = replace(shots[2], key="W", device="waves", signature=Signature("unread", 0.01))

    assert told(*shots, wave) == "A1 B1 | A2 W B2"


def test_peoples_decisions_stand():
    (a1, b1), (a2, b2) = both(1, fault(0, 20)), both(2, fault(30, 70, "BG"))

    assert told(replace(a1, pin=1), replace(b1, pin=2)) in ("A1 | B1", "B1 | A1")
    assert told(replace(a1, pin=1), b1, replace(a2, pin=1), b2) == "A1 B1 > A2 B2"


@pytest.mark.parametrize(
    ("first", "second", "phases"),
    [
        (fault(0, 20, reclose="held"), fault(0, 70, "BG"), ["A", "B"]),
        (fault(0, 20, reclose="held"), fault(0, 20), ["A", "A"]),
        (fault(0, 5, "ABC", "held", ohm=0.5), fault(0, 70, "BG", ohm=150), ["ABC", "B"]),
        (fault(0, 60, "BG", "held", ohm=150), fault(0, 5, "ABC", ohm=0.5), ["B", "ABC"]),
        (through(0), fault(0, 70, "BG"), ["C", "B"]),
        (fault(0, 20), closing(0, 70, "BC"), ["A", "BC"]),
    ],
)
def test_a_long_record_is_cut_between_its_faults(first, second, phases):
    found = signatures(LINE, "ALDER", in_one_record(first["ALDER"], second["ALDER"]))

    assert [signature.phases for _, signature in found] == phases


@pytest.mark.parametrize("single_pole", [False, True])
@pytest.mark.parametrize(("reclose", "state"), [("held", "in_service"), ("failed", "out")])
def test_a_reclose_within_a_record_is_no_second_fault(single_pole, reclose, state):
    record = fault(0, 20, reclose=reclose, single_pole=single_pole)["ALDER"]

    ((period, signature),) = signatures(LINE, "ALDER", record)

    assert (period, signature.state_at_end) == (None, state)
    assert Signature.from_dict(signature.to_dict()) == signature
