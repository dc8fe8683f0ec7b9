"""From a recorder's files to the line's state, the API and the alerts."""

from dataclasses import replace
from itertools import permutations

import pytest

from faultspan.api.resources.events import Events, EventSerializer
from faultspan.events.models import Event
from faultspan.events.receiving.intake import accept_files
from faultspan.integrations.alerts.models import Target
from tests.factories import state_of
from tests.storms import fault, files

RECLOSED, LOCKED_OUT = fault(0, 20, "AG", "held")["ALDER"], fault(8, 70, "BG")["ALDER"]


@pytest.fixture
def arrive(line, run_jobs):
    Target.objects.create(name="desk", email="desk@example.org")

    def send(*records):
        for record in records:
            accept_files(files(record).items())
            run_jobs()
            run_jobs(later=True)

    return send


@pytest.mark.parametrize("records", list(permutations([RECLOSED, LOCKED_OUT])))
def test_a_line_hit_twice_is_out_wherever_one_looks(line, arrive, mailoutbox, records):
    arrive(*records)

    assert [mail.subject.partition(":")[0] for mail in mailoutbox] == ["Fault", "Fault"]
    assert "The line is out." in mailoutbox[-1].body
    shown = EventSerializer(Events.queryset.all(), many=True).data
    assert [event["line_state"] for event in shown] == ["out", "out"] == [state_of(line)] * 2
    assert line.outages.get().event.fault_type == "BG"


def test_a_trip_that_cannot_be_located_is_announced(line, arrive, mailoutbox):
    currents = tuple(channel for channel in LOCKED_OUT.analog if channel.name.startswith("I"))

    arrive(replace(LOCKED_OUT, analog=currents))

    [mail] = mailoutbox
    assert Event.objects.get().status == "undetermined"
    assert mail.subject.startswith("Line out")
    assert "the record from BIRCH" in mail.body
