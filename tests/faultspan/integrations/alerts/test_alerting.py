import json
import logging
import smtplib
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from io import StringIO

import pytest
from django.test import Client
from django.utils import timezone

from faultspan.dispatch import services as dispatching
from faultspan.dispatch.models import Crew
from faultspan.errors import Conflict
from faultspan.events.services import close_event
from faultspan.grid.services import delete_line
from faultspan.integrations.alerts import services
from faultspan.integrations.alerts.models import Alert, Target
from tests.factories import make_event, make_line, make_user, revise
from tests.network import LOOPBACK

pytestmark = pytest.mark.django_db


def target(name="desk", lines=(), **fields):
    made = Target.objects.create(name=name, **{"email": f"{name}@example.org"} | fields)
    made.lines.set(lines)
    return made


def chat(receiver, **fields):
    url = f"json://user:s3cret-word@{LOOPBACK}:{receiver.server_port}/s3cret-path"
    return target("chat", email="", apprise_url=url, **fields)


@pytest.fixture
def sent(run_jobs, mailoutbox):
    """Return a function that sends what is due, and gives the new e-mails by mailbox."""

    def send():
        mailoutbox.clear()
        run_jobs(later=True)
        by_mailbox = {mail.to[0].partition("@")[0]: mail for mail in mailoutbox}
        assert len(by_mailbox) == len(mailoutbox)
        return by_mailbox

    return send


@pytest.fixture
def broken_mail(monkeypatch):
    def refuse(message):
        raise smtplib.SMTPServerDisconnected("Connection unexpectedly closed")

    with monkeypatch.context() as patch:
        patch.setattr("django.core.mail.EmailMessage.send", refuse)
        yield patch


def test_targets_are_chosen_by_line_or_voltage(line, sent):
    other, gone = make_line("Elm - Fir", towers=()), make_line("Gone", towers=())
    target("all")
    target("this", [line])
    target("range", min_kv=230, max_kv=230)
    target("either", [line], min_kv=400)
    target("other", [other])
    target("high", min_kv=345)
    target("low", max_kv=138)
    target("off", is_active=False)
    target("moves", on_located=False)
    target("deleted", [gone])
    delete_line(gone, None)

    make_event(line)

    assert sent().keys() == {"all", "this", "range", "either"}


def test_it_says_where_in_the_targets_units_and_zone(line, sent):
    target(units="mi", time_zone="America/Chicago")

    event = make_event(line, occurred_at=datetime(2026, 1, 2, 9, 30, tzinfo=UTC))

    mail = sent()["desk"]
    assert mail.subject == "Fault: Alder - Birch, 230 kV"
    assert mail.body.splitlines() == [
        "B to ground, 25.7 mi from ALDER, between T42 and T43; search T40 to T44.",
        "The line is out.",
        "Coordinates: 46.00000, 7.52451",
        "It happened at 2026-01-02 03:30:00 CST.",
        f"http://127.0.0.1:8000/events/{event.pk}/",
    ]


def test_only_a_real_move_of_an_open_fault_is_told(event, sent):
    sent()
    target()
    target("once", on_moved=False)

    revise(event, 41.35)
    assert sent() == {}

    revise(event, 60.5)
    [(mailbox, mail)] = sent().items()
    assert (mailbox, mail.subject) == ("desk", "Location changed: Alder - Birch, 230 kV")
    assert "60.5 km from ALDER" in mail.body.partition("Before")[0]

    close_event(event, None)
    revise(event, 80.0)
    assert sent() == {}


def test_a_crew_is_told_of_its_order_and_the_dispatcher_of_a_move(event, sent):
    crew = Crew.objects.create(name="Crew North", email="north@example.org")
    target("lead", crew=crew)
    target("south", crew=Crew.objects.create(name="Crew South"))
    dispatcher = make_user("dispatcher", email="desk@example.org")

    order = dispatching.dispatch(event, crew, by=dispatcher, note="Take the north road")
    mails = sent()
    assert mails.keys() == {"north", "lead"}
    assert "Note: Take the north road\nA location is not a clearance" in mails["north"].body
    link = mails["north"].body.split()[-1]
    assert b"T42" in Client().get(link).content
    assert not any(link.split("/")[-2] in str(row) for row in Alert.objects.values())

    revise(event, 60.5)
    mails = sent()
    assert mails.keys() == {"north", "lead", "desk"}
    assert mails["north"].body.startswith("Crew North is sent to this fault")
    assert "/link/" not in mails["desk"].body

    dispatching.cancel(order, by=dispatcher, note="Found by the helicopter")
    assert sent()["north"].body.startswith("Stand down.")


def test_hostile_text_stays_text(sent, receiver):
    target()
    chat(receiver)
    name = "<b>A</b>\r\nBcc: x@example.org\u2028@everyone <!channel> [a](b) {0} é"

    make_event(make_line(name))

    mail = message_from_bytes(sent()["desk"].message().as_bytes(), policy=policy.default)
    assert (mail["Bcc"], mail.get_content_type()) == (None, "text/plain")
    assert mail["Subject"].strip() == f"Fault: {' '.join(name.split())}, 230 kV"
    title = json.loads(receiver.received[0].body)["title"]
    assert not any(command in title for command in ("@everyone", "<!channel", "]("))
    assert title.replace("\u200b", "") == mail["Subject"].strip()


def test_a_failure_is_retried_and_shown_without_the_secret(
    line, receiver, sent, caplog, monkeypatch
):
    caplog.set_level(logging.DEBUG, "apprise")
    monkeypatch.setattr(logging.root, "handlers", [logging.StreamHandler(log := StringIO())])
    chat(receiver)
    receiver.status = 500
    make_event(line)

    sent()
    assert services.failing().get().outcome == "JSON answered HTTP 500."

    receiver.status = 200
    sent()
    assert Alert.objects.get().state == "delivered"
    assert receiver.received[-1].path == "/s3cret-path"
    assert "s3cret" not in log.getvalue()


def test_an_old_place_is_never_sent_after_a_new_one(line, sent, broken_mail):
    target()
    event = make_event(line)
    sent()
    old = services.failing().get()

    broken_mail.undo()
    revise(event, 60.5)

    assert sent()["desk"].subject.startswith("Location changed")
    with pytest.raises(Conflict):
        services.resend(old, None)


def test_it_gives_up_in_the_end_and_can_be_sent_by_hand(line, sent, broken_mail):
    target()
    make_event(line)
    Alert.objects.update(round_started_at=timezone.now() - timedelta(hours=12))

    sent()
    failed = Alert.objects.get(state="failed")
    assert "Connection unexpectedly closed" in failed.outcome

    broken_mail.undo()
    services.resend(failed, None)
    assert sent().keys() == {"desk"}


def test_mail_without_a_server_fails_at_once_and_says_why(sent, settings):
    settings.EMAIL_ENABLED = False
    services.send_test(target(), None)

    assert sent() == {}
    assert "FAULTSPAN_EMAIL_URL" in Alert.objects.get(state="failed").outcome
