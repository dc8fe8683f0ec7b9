"""Each fault, and each line that goes out, is told once."""

from datetime import timedelta

import pytest
from django.db import transaction

from faultspan.events.locating.locations import add_location, locked
from faultspan.events.models import Event
from faultspan.events.services import close_event, make_live
from faultspan.integrations.alerts.models import Target
from faultspan.outages.models import LineState
from faultspan.outages.services import report
from tests.factories import make_event, make_result
from tests.faultspan.dispatch.factories import make_crew, make_order
from tests.faultspan.outages.recorded import add_record, ago, trip


@pytest.fixture
def desk(db):
    return Target.objects.create(name="desk", email="desk@example.org")


@pytest.fixture
def sent(desk, run_jobs, mailoutbox):
    def send():
        mailoutbox.clear()
        run_jobs(later=True)
        run_jobs(later=True)
        return list(mailoutbox)

    return send


@transaction.atomic
def locate(event, km=41.3, conductor_down=False, **changes):
    row = locked(event)
    row.locating = False
    result = make_result(event.line, km, **changes).to_dict() | {"conductor_down": conductor_down}
    add_location(row, result, reason="Record from ALDER")


def headlines(mails):
    return [mail.subject.partition(":")[0] for mail in mails]


def test_a_fault_that_leaves_its_line_out_is_one_alert(line, sent):
    event = trip(line, "out", ago(5), locating=True)
    assert sent() == []

    locate(event)

    assert headlines(sent()) == ["Fault"]


def test_a_line_that_is_out_is_announced_with_no_location(line, sent):
    event = trip(line, "out", ago(5))
    locate(event, status="undetermined", reason="the voltages are missing")

    [mail] = sent()
    assert mail.subject == "Line out: Alder - Birch, 230 kV"
    assert mail.body.splitlines()[:3] == [
        "Location undetermined. The voltages are missing.",
        "The line is out.",
        "It would help to have the record from BIRCH, or a relay's own distance.",
    ]
    locate(event, status="undetermined")
    assert sent() == []
    locate(event)
    assert headlines(sent()) == ["Location found"]


def test_a_location_that_is_stuck_does_not_keep_an_outage_quiet(line, sent):
    trip(line, "out", ago(5), locating=True)
    LineState.objects.update(changed_at=ago(30))

    [mail] = sent()
    assert "Not located yet.\nThe line is out." in mail.body


def test_a_line_that_scada_reports_out_is_announced_once(line, sent, dispatcher):
    for seconds in (60, 30):
        report(line, "out", by=dispatcher, source="outside", observed_at=ago(seconds), note="CB 12")

    [mail] = sent()
    assert "No record of a fault has arrived" in mail.body
    assert "the records from ALDER and BIRCH" in mail.body
    assert "Reported by dispatcher as of" in mail.body


def test_a_late_record_of_an_earlier_fault_does_not_say_back_in_service(line, sent):
    locate(trip(line, "out", ago(40)), 70)
    assert headlines(sent()) == ["Fault"]

    locate(trip(line, "in_service", ago(60)), 20, line_state="in_service")

    [mail] = sent()
    assert "20.0 km" in mail.body
    assert "The line is out." in mail.body


def test_an_alert_that_waits_to_be_sent_gives_the_state_as_it_then_is(line, sent):
    locate(trip(line, "in_service", ago(60)), 20)
    locate(trip(line, "out", ago(40)), 70)

    mails = sent()
    assert headlines(mails) == ["Fault", "Fault"]
    assert not any("back in service" in mail.body for mail in mails)


def test_those_who_heard_that_it_reclosed_hear_that_it_did_not_hold(line, sent):
    event = trip(line, "in_service", ago(60))
    locate(event)
    assert "back in service" in sent()[0].body

    add_record(event, "out", event.occurred_at + timedelta(seconds=2), "BIRCH")

    [mail] = sent()
    assert (headlines([mail]), "41.3 km" in mail.body) == (["Line out"], True)


@pytest.mark.parametrize(("on_back", "expected"), [(True, ["Line back"]), (False, [])])
def test_a_lines_return_is_told_to_those_who_ask(line, sent, on_back, expected):
    Target.objects.update(on_back=on_back)
    make_event(line)
    sent()

    report(line, "in_service", by=None)

    assert headlines(sent()) == expected


def test_history_pages_nobody_until_it_is_made_live(line, sent):
    event = trip(line, "out", ago(86400 * 2000), historical=True)
    locate(event)
    locate(event, 60)
    assert sent() == []

    make_live(Event.objects.get(), None)

    assert headlines(sent()) == ["Fault"]


def test_a_line_that_goes_out_after_its_fault_was_closed_is_announced(line, sent):
    event = trip(line, "in_service", ago(60))
    close_event(event, None)

    add_record(event, "out", ago(50), "BIRCH")

    assert headlines(sent()) == ["Line out"]


@pytest.mark.parametrize("status", ["located", "undetermined"])
def test_a_conductor_that_may_be_down_comes_first_even_on_a_live_line(line, sent, status):
    event = trip(line, "in_service", ago(5))
    locate(event, status=status)
    sent()

    for _ in range(2):
        locate(event, status=status, conductor_down=True)

    [mail] = sent()
    assert mail.subject.endswith("conductor may be down")
    assert mail.body.startswith("DANGER: a conductor may be down.")


def test_a_crew_on_its_way_hears_that_a_conductor_may_be_down(event, sent):
    make_order(event, make_crew(email="north@example.org"))
    sent()

    locate(event, conductor_down=True)

    [mail] = (mail for mail in sent() if mail.to == ["north@example.org"])
    assert mail.body.startswith("DANGER")
