from dataclasses import replace
from datetime import timedelta

import pytest

from faultspan.errors import Conflict, Refused
from faultspan.events import samples
from faultspan.events.models import Event, Record
from faultspan.events.placing import inbox
from faultspan.events.receiving import recordings
from faultspan.grid.services import save_line
from locators.line import Recorder, Terminal
from locators.record import RelayReport
from tests.factories import START, comtrade_files, make_line, physics_line

pytestmark = pytest.mark.django_db
HOUR = timedelta(hours=1)
ROLES = ("va", "vb", "vc", "ia", "ib", "ic")


def km(event):
    event.refresh_from_db()
    return pytest.approx(event.location.result["distances_km"]["ALDER"], abs=2)


def stranger(record, hours=0, **changes):
    changes = {"station": "Sub 12", "device": "DFR", "start": START + hours * HOUR} | changes
    return comtrade_files(record, f"{record.station} {hours}", **changes)


def two_feeders(record, hours=0):
    currents = [record.channel(role) for role in ROLES[3:]]
    feeders = [
        replace(channel, name=f"{bay} {channel.name}", values=channel.values * scale)
        for bay, scale in [("E01", 0.3), ("E02", 1)]
        for channel in currents
    ]
    return stranger(record, hours, analog=(*(record.channel(r) for r in ROLES[:3]), *feeders))


def test_a_choice_is_remembered_and_waiting_files_run_again(line, send, records, engineer):
    send(stranger(records["ALDER"]), stranger(records["ALDER"], 1))
    assert "station “Sub 12” and device “DFR”" in inbox.records().first().cause

    assert inbox.assign(inbox.records().first(), line.terminals.get(name="ALDER"), engineer)
    send(stranger(records["ALDER"], 2))

    assert inbox.count() == 0
    assert [km(event) for event in Event.objects.all()] == [41.3] * 3
    assert line.revisions.first().created_by == engineer


def test_a_choice_need_not_be_remembered(line, send, records, run_jobs):
    send(stranger(records["ALDER"]), stranger(records["ALDER"], 1))

    inbox.assign(inbox.records().first(), line.terminals.first(), None, remember=False)
    run_jobs()

    assert (inbox.count(), line.revisions.count(), km(Event.objects.get())) == (1, 1, 41.3)


def test_files_that_came_before_their_line_are_located_when_it_is_added(send, ends, run_jobs):
    send(*ends.values())
    assert inbox.count() == 2

    make_line()
    run_jobs()

    assert (inbox.count(), Event.objects.get().location.records.count()) == (0, 2)


def test_channels_and_the_time_zone_are_chosen_once(line, send, records, run_jobs):
    record = records["ALDER"]
    nameless = tuple(
        replace(c, name=f"X{n * 7}", phase="", unit="") for n, c in enumerate(record.analog)
    )
    send(comtrade_files(record, "a", analog=nameless, start=START.replace(tzinfo=None)))
    waiting = inbox.records().get()
    assert (waiting.state, waiting.terminal.name) == ("unmapped", "ALDER")
    with pytest.raises(Refused, match="no channel 'Y'"):
        inbox.assign(waiting, waiting.terminal, None, channels={"ia": "Y"})

    channels = {role: f"X{record.roles[role] * 7}" for role in ROLES}
    inbox.assign(waiting, waiting.terminal, None, channels=channels, time_zone="Asia/Tokyo")
    run_jobs()

    assert (km(waiting.event), waiting.started_at) == (41.3, START - 9 * HOUR)
    assert line.terminals.first().recorders.get().channels == channels


@pytest.mark.parametrize("names", [("", ""), ("STATION", "RELAY 1")])
def test_names_that_both_ends_give_are_not_remembered(line, send, records, run_jobs, names):
    send(*(stranger(r, station=names[0], device=names[1]) for r in records.values()))

    assert not inbox.assign(inbox.records().last(), line.terminals.get(name="ALDER"), None)
    run_jobs()
    inbox.assign(inbox.records().get(), line.terminals.get(name="BIRCH"), None)
    send(stranger(records["ALDER"], 1, station=names[0], device=names[1]))

    event = Event.objects.get(records__terminal__name="BIRCH")
    assert (km(event), event.location.records.count()) == (41.3, 2)
    assert inbox.count() == 1


def test_a_far_end_with_the_same_names_is_held_back(line, send, records, ends):
    send(ends["ALDER"])

    send(comtrade_files(records["BIRCH"], "far", station="ALDER"))

    assert "different ends" in inbox.records().get().cause
    warnings = Event.objects.get().location.result["warnings"]
    assert "terminal_in_doubt" in [warning["code"] for warning in warnings]


def test_a_device_listed_on_two_lines_is_not_guessed(line, send, ends):
    make_line("Alder - Birch 2")

    send(ends["ALDER"])

    assert "ALDER on Alder - Birch and ALDER on Alder - Birch 2" in inbox.records().get().cause


def test_a_wrong_choice_can_be_corrected(line, send, records, run_jobs):
    send(stranger(records["ALDER"]))
    record = inbox.records().get()
    inbox.assign(record, line.terminals.get(name="BIRCH"), None)
    run_jobs()

    inbox.assign(record, line.terminals.get(name="ALDER"), None)
    send(stranger(records["ALDER"], 1))

    assert [km(event) for event in Event.objects.all()] == [41.3, 41.3]


@pytest.mark.parametrize("already_waiting", [False, True])
def test_a_sender_may_name_the_terminal(line, send, records, already_waiting):
    if already_waiting:
        send(stranger(records["ALDER"], station=""))

    send(stranger(records["ALDER"], station=""), terminal=line.terminals.get(name="ALDER"))

    assert km(Event.objects.get()) == 41.3


def test_a_terminal_without_recorders_takes_its_stations_files_with_a_warning(send, ends):
    make_line(terminals=(Terminal("ALDER"), Terminal("BIRCH")))

    send(*ends.values())

    warnings = Event.objects.get().location.result["warnings"]
    assert [warning["code"] for warning in warnings] == ["terminal_guessed"] * 2


def test_a_recorder_of_two_lines_yields_a_record_for_each(send, records):
    alder, birch = physics_line().terminals
    for bay in ("E01", "E02"):
        recorder = Recorder("Sub 12", "DFR", channels={"ia": f"{bay} IA"})
        make_line(bay, terminals=(replace(alder, recorders=(recorder,)), birch))

    send(two_feeders(records["ALDER"]))

    assert {r.event.line.name: r.circuit[:3] for r in Record.objects.all()} == {
        "E01": "E01",
        "E02": "E02",
    }
    assert km(Event.objects.get(line__name="E02")) == 41.3


def test_a_circuit_that_was_dismissed_does_not_come_back(line, send, records, run_jobs):
    send(two_feeders(records["ALDER"]))
    inbox.assign(inbox.records().get(circuit__startswith="E02"), line.terminals.first(), None)
    run_jobs()
    assert "No line uses" in inbox.records().get().cause

    inbox.dismiss(inbox.records().get(), None)
    send(two_feeders(records["ALDER"], 1))

    assert inbox.count() == 0
    assert [km(event) for event in Event.objects.all()] == [41.3, 41.3]


def test_dismissing_can_be_undone_but_not_done_to_a_placed_record(send, ends, run_jobs):
    send(ends["ALDER"])
    record = inbox.records().get()
    inbox.dismiss(record, None)
    save_line(physics_line(), None)
    run_jobs()
    assert not Event.objects.exists()

    inbox.retry(record, None)
    run_jobs()

    assert km(Event.objects.get()) == 41.3
    with pytest.raises(Conflict):
        inbox.dismiss(record, None)


def test_a_line_is_made_from_the_relays_settings(send, records, run_jobs, monkeypatch):
    report = RelayReport(line_length_km=100, z1_ohm=5.5 + 49j, z0_ohm=33 + 131j)
    with_settings = [replace(records["ALDER"], relay=report)]
    for module in (recordings, samples):
        monkeypatch.setattr(module, "read_sources", lambda _: with_settings)
    send({"event.cev": b"stands for the relay's file"})
    record = inbox.records().get()
    with pytest.raises(Refused, match="makes no line"):
        inbox.create_line_from_relay(record, None, remote="ALDER")

    line = inbox.create_line_from_relay(record, None, remote="BIRCH")
    run_jobs()

    assert (line.name, line.nominal_kv, line.length_km) == ("ALDER - BIRCH", 230, 100)
    assert km(line.events.get()) == 41.3


def test_channels_that_the_reader_saw_no_circuit_in_get_a_record_too(line, send, records):
    record, (alder, birch) = records["ALDER"], physics_line().terminals
    spare = [
        replace(record.channel(role), name=f"X{n * 7}", phase="", unit="")
        for n, role in enumerate(ROLES[3:])
    ]
    recorder = Recorder("ALDER", "R1", channels={"ia": "X0", "ib": "X7", "ic": "X14"})
    make_line("Other", terminals=(replace(alder, recorders=(recorder,)), birch))

    send(comtrade_files(record, "both", analog=(*record.analog, *spare)))

    assert [r.circuit for r in Record.objects.all()] == ["IA, IB, IC", "X0, X7, X14"]
    assert [km(event) for event in Event.objects.all()] == [41.3, 41.3]
