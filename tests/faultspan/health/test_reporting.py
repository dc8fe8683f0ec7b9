import re
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
from django.db import OperationalError, connection
from django.urls import reverse
from django.utils import timezone

from faultspan.accounts.tokens import issue_token
from faultspan.health import conf, services
from faultspan.health.models import Problem
from faultspan.health.review import Reviewer
from faultspan.health.symptoms import Check, Symptom
from faultspan.health.watch import Watch
from faultspan.integrations.webhooks.models import Delivery, Endpoint
from faultspan.jobs.models import Job, Lease

NEARLY_FULL = "The disk is nearly full"
NO_DATABASE = "Faults are not being stored or located"


@pytest.fixture
def disk(observer, monkeypatch):
    usage = SimpleNamespace(free=2**40)
    monkeypatch.setattr(conf, "LOW_DISK_BYTES", 2**30)
    monkeypatch.setattr("shutil.disk_usage", lambda path: usage)
    return usage


def test_a_disk_that_is_nearly_full_is_reported_until_there_is_room(observer, disk):
    disk.free = 900 * 2**20
    observer.sees_reported(NEARLY_FULL)
    disk.free = 800 * 2**20
    observer.sees_reported(NEARLY_FULL)
    assert "800 MB" in Problem.objects.get().detail

    disk.free = 2**40
    observer.sees_cleared(NEARLY_FULL)


def test_an_acknowledged_problem_leaves_the_banner_until_it_is_critical(observer, disk):
    disk.free = 900 * 2**20
    observer.wait()
    acknowledge = reverse("health:acknowledge", args=[Problem.objects.get().pk])
    assert "Acknowledged by dispatcher" in observer.client.post(acknowledge, follow=True).text
    assert NEARLY_FULL not in observer.banner()

    disk.free = 0
    observer.wait()

    assert "The disk is full" in observer.banner()
    assert observer.alerts()[1:] == ["Problem: The disk is full, and records are being refused"]
    assert "stays on the board" in observer.client.post(acknowledge, follow=True).text


def test_a_restart_announces_nothing_again(observer, disk):
    disk.free = 900 * 2**20
    observer.wait()

    observer.reviewer = Reviewer(clock=lambda: observer.now_s)

    observer.sees_reported(NEARLY_FULL)


def test_a_broken_check_blinds_no_other(db):
    checks = [Check("a", "", lambda: 1 / 0), Check("b", "", lambda: [Symptom("", "Wrong", "")])]

    Reviewer(checks).review()

    assert Problem.objects.get().kind == "b"


def test_the_banner_and_alert_keep_names_as_text_and_use_the_readers_clock(observer, dispatcher):
    dispatcher.time_zone = "America/Denver"
    dispatcher.save()
    since = datetime(2020, 1, 5, 9, 14, tzinfo=UTC)

    services.open_problem(Problem(kind="folder", headline="<b>\nBcc: x", since=since))

    assert "&lt;b&gt;\nBcc: x since 5 Jan 2020, 02:14." in observer.banner()
    assert observer.alerts() == ["Problem: <b> Bcc: x"]


def test_the_banners_poll_is_answered_only_when_there_is_news(observer):
    poll = re.search(r'hx-get="([^"]+)"', observer.banner())[1]
    assert observer.client.get(poll).status_code == 204

    services.open_problem(Problem(kind="process", headline="Stopped"))

    assert "Stopped since" in observer.client.get(poll).text
    assert "Stopped since" in observer.client.get(reverse("home:index")).text


def test_the_api_and_the_metrics_give_the_problems(observer, client, viewer):
    headers = {"Authorization": f"Bearer {issue_token(viewer, 'monitor')[1]}"}
    assert client.get("/api/v1/health/", headers=headers).json() == {"status": "ok", "problems": []}

    services.open_problem(Problem(kind="process", headline="Stopped", critical=True))

    health = client.get("/api/v1/health/", headers=headers).json()
    assert (health["status"], health["problems"][0]["headline"]) == ("critical", "Stopped")
    assert 'problems{severity="critical"} 1' in client.get("/metrics", headers=headers).text


def test_the_alert_goes_out_with_no_delivery_worker(observer, mailoutbox):
    Endpoint.objects.all().delete()
    watch = Watch()
    watch.review()
    services.open_problem(Problem(kind="process", headline="Stopped"))
    Job.objects.update(run_at=timezone.now() - timedelta(minutes=1))

    watch.deliver_overdue()

    assert [(m.to, m.subject) for m in mailoutbox] == [
        (["admin@utility.invalid"], "Problem: Stopped")
    ]


def refuse(*_):
    raise OperationalError("the server closed the connection")


def test_a_failed_database_is_reported_once_without_it_and_then_cleared(observer, mailoutbox):
    leader, standby = Watch(), Watch()
    standby.name = "elsewhere|1"
    for watch in (leader, standby):
        watch.review()

    with connection.execute_wrapper(refuse):
        for _ in range(100):
            leader.sound_alarm()
            standby.sound_alarm()
    assert [message.subject for message in mailoutbox] == [f"Problem: {NO_DATABASE}"]

    for watch in (leader, standby, leader):
        watch.review()
    assert observer.alerts() == [f"Cleared: {NO_DATABASE}"]
    assert [d.topic for d in Delivery.objects.order_by("id")] == [
        "health.problem",
        "health.cleared",
    ]


def test_the_banner_shows_when_the_watch_itself_cannot_write(observer):
    Watch().review()
    assert NO_DATABASE not in observer.banner()

    Lease.objects.update(renewed_at=timezone.now() - timedelta(minutes=1))

    assert NO_DATABASE in observer.banner()


def test_the_monitor_is_called_only_while_nothing_is_critical(observer, receiver, monkeypatch):
    monkeypatch.setattr(conf, "HEARTBEAT_URL", f"{receiver.url}/ping/key")
    monkeypatch.setattr(conf, "HEARTBEAT_S", 0)
    watch = Watch(Reviewer([]))

    def calls_after_a_round():
        watch.review()
        watch.call_monitor()
        return [request.path for request in receiver.received]

    assert calls_after_a_round() == ["/ping/key"]
    services.open_problem(Problem(kind="process", headline="Stopped", critical=True))
    assert len(calls_after_a_round()) == 1
    services.clear_problem(Problem.objects.get())
    receiver.status = 500
    assert len(calls_after_a_round()) == 2
