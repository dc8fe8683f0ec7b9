"""Storms drawn at random must give their own faults, whatever order the records come in."""

import random
from dataclasses import replace

import pytest
from django.db import transaction

from faultspan.events.models import Event
from locators.grouping import Sighting, group, signatures
from locators.line import Recorder
from locators.result import FAULT_TYPES
from tests.factories import START, make_line, state_of
from tests.storms import LINE, closing, fault, files, late, through


def draw_storm(seed):
    """Return each event's records, with their clocks' errors, and how the line ends up."""
    draw = random.Random(seed)
    error_s = draw.choice([0, draw.uniform(-20, 20), -3 * 3600, 19800])
    count, at_s, events = draw.randint(2, 4), 0.0, []
    for number in range(count):
        options = {
            "inception_s": draw.uniform(0.08, 0.1),
            "clear_s": draw.uniform(0.05, 0.1),
            "ohm": draw.uniform(0.5, 15),
            "seed": number,
        }
        km, kind, last = draw.uniform(5, 95), draw.choice(FAULT_TYPES), number == count - 1
        trips = last and draw.random() < 0.6
        if not last and draw.random() < 0.25:
            shot = through(at_s, **options)
        else:
            shot = fault(at_s, km, kind, "none" if trips else "held", **options)
        records = list(shot.values())
        if number and draw.random() < 0.4:  # The first shows how the clocks differ.
            records.pop(draw.randrange(2))
        if draw.random() < 0.3:
            records.append(replace(shot["ALDER"], device="R2"))
        if trips and draw.random() < 0.6:
            records.append(closing(at_s + draw.choice([5, 200]), km, kind, **options)["ALDER"])
        events.append([late(r, seconds=error_s * (r.station == "BIRCH")) for r in records])
        at_s += draw.choice([2, 5, 10, 25])
    return events, "out" if trips else "in_service"


def name(record):
    return next(name for name in files(record) if name.endswith(".cfg"))


def sighting(record):
    ((_, signature),) = signatures(LINE, record.station, record)
    at_s = record.start.timestamp() + signature.inception_s
    key = f"{record.station} {record.device} {record.start}"
    return Sighting(key, record.station, record.device, at_s, signature, "free", START.timestamp())


@pytest.mark.parametrize("seed", range(30))
def test_the_groups_are_the_storms_faults_in_any_order(seed):
    events = [[sighting(record) for record in event] for event in draw_storm(seed)[0]]
    sightings = [each for event in events for each in event]

    for order in range(5):
        random.Random(order).shuffle(sightings)
        found = [set(each.sightings) for each in group(LINE, sightings).groups]
        assert found == [set(event) for event in events]


@pytest.mark.parametrize("seed", range(4))
def test_the_stored_events_are_too(db, send, seed, monkeypatch):
    monkeypatch.setattr("faultspan.events.locating.running.locate_event", lambda event_id: None)
    alder, birch = LINE.terminals
    line = make_line(terminals=(replace(alder, recorders=(Recorder("ALDER"),)), birch))
    events, state = draw_storm(seed)
    records = [record for event in events for record in event]

    for order in range(3):
        random.Random(order).shuffle(records)
        with transaction.atomic():
            for record in records:
                send(files(record))
            stored = [{r.name for r in e.records.all()} for e in Event.objects.reverse()]
            assert stored == [set(map(name, event)) for event in events]
            assert state_of(line) == state
            transaction.set_rollback(True)
