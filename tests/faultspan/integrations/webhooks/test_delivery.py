import base64
import hmac
import json
from contextlib import suppress
from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from faultspan.api.browser import document
from faultspan.dispatch import services as dispatching
from faultspan.dispatch.models import Crew
from faultspan.events.grouping.merging import merge
from faultspan.events.models import Event
from faultspan.events.services import close_event, reopen_event
from faultspan.events.signals import event_split
from faultspan.integrations import outbox
from faultspan.integrations.webhooks import client, services, tasks
from faultspan.integrations.webhooks.models import AllowedHost, Delivery, Endpoint, Topic
from faultspan.jobs.models import Job
from faultspan.outages.services import report
from tests.factories import make_event, revise
from tests.faultspan.api.client import assert_fits
from tests.network import LOOPBACK, Receiver

FIRST_TOPICS = [
    *("event.located", "event.revised", "order.dispatched"),
    *("order.found", "order.closed", "event.closed"),
]


@pytest.fixture
def endpoint(db, receiver):
    AllowedHost.objects.create(entry=LOOPBACK)
    return Endpoint.objects.create(name="OMS", url=f"{receiver.url}/key-123", topics=FIRST_TOPICS)


def messages(receiver):
    return [json.loads(request.body) for request in receiver.received]


def test_a_fault_is_told_from_located_to_closed(endpoint, receiver, line, dispatcher, run_jobs):
    event = make_event(line)
    revise(event, 60.0)
    order = dispatching.dispatch(event, Crew.objects.create(name="Crew North"), by=dispatcher)
    dispatching.report(order, by=dispatcher, cause="ice", structure="T61")
    dispatching.close(order, by=dispatcher)

    run_jobs()

    assert [message["type"] for message in messages(receiver)] == FIRST_TOPICS
    located, revised, dispatched, found, order_closed, closed = (
        message["data"] for message in messages(receiver)
    )
    assert located["event"]["location"]["section_km"] == 41.3
    assert (revised["event"]["location_revision"], revised["moved"]) == (2, True)
    assert dispatched["order"]["crew_name"] == "Crew North"
    assert found["order"]["finding"]["structure"] == "T61"
    assert order_closed["order"]["status"] == "closed"
    assert closed["event"]["closed_at"]
    assert_documented(receiver)


def assert_documented(receiver):
    for message in messages(receiver):
        described = document()["webhooks"][message["type"]]["post"]["requestBody"]["content"]
        assert_fits(message, described["application/json"]["schema"])


def test_an_outage_and_a_crews_steps_go_only_to_those_who_chose_them(
    endpoint, receiver, line, run_jobs
):
    others = [topic for topic in Topic.values if topic not in FIRST_TOPICS]
    chooser = Endpoint.objects.create(name="SCADA", url=receiver.url, topics=others)
    event = make_event(line)
    order = dispatching.dispatch(event, Crew.objects.create(name="Crew North"), by=None)
    for status in ("en_route", "on_site", "on_site", "nothing_found"):
        dispatching.advance(order, status, by=None, note="By radio")
    for _ in range(2):
        report(line, "in_service", by=None)
    close_event(event, None)
    reopen_event(event, None)
    event_split.send(Event, event=event, new=make_event(line, line_state="unknown"), user=None)

    run_jobs()

    assert list(chooser.deliveries.order_by("id").values_list("topic", flat=True)) == [
        *("line.out", "order.en_route", "order.on_site", "order.nothing_found"),
        *("line.back", "event.reopened", "event.split"),
    ]
    assert set(endpoint.deliveries.values_list("topic", flat=True)) <= set(FIRST_TOPICS)
    told = {message["type"]: message["data"] for message in messages(receiver)}
    assert told["line.out"]["line_state"]["event"] == event.pk
    assert told["line.back"]["line_state"]["state"] == "in_service"
    assert told["event.located"]["event"]["historical"] is False
    assert_documented(receiver)


def test_a_merge_closes_the_event_that_goes(event, endpoint, receiver, run_jobs):
    endpoint.topics = [Topic.EVENT_CLOSED]
    endpoint.save()
    merge(event, make_event(event.line), None)

    run_jobs()

    assert [m["data"]["event"]["merged_into"] for m in messages(receiver)] == [event.pk]


def test_it_is_signed_as_the_specification_says(endpoint, receiver, event, run_jobs):
    run_jobs()

    [request] = receiver.received
    signed = "{webhook-id}.{webhook-timestamp}.".format(**request.headers).encode() + request.body
    digest = hmac.digest(base64.b64decode(endpoint.secret.removeprefix("whsec_")), signed, "sha256")
    assert request.headers["webhook-signature"] == f"v1,{base64.b64encode(digest).decode()}"


def test_a_change_that_is_rolled_back_sends_nothing(endpoint, line):
    with suppress(RuntimeError), transaction.atomic():
        make_event(line)
        assert Delivery.objects.count() == 1
        raise RuntimeError

    assert not Delivery.objects.exists()
    assert not Job.objects.exists()


def test_it_backs_off_for_three_days_with_one_id(endpoint, receiver, event, run_jobs, monkeypatch):
    receiver.status, receiver.reply = 503, b"Upgrading"
    times = [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: times[-1])

    run_jobs()
    while (delivery := Delivery.objects.get()).state == "pending":
        times.append(delivery.next_attempt_at)
        run_jobs()

    assert times[1] - times[0] == timedelta(seconds=5)
    assert times[-2] - times[0] < timedelta(days=3) <= times[-1] - times[0]
    assert (delivery.state, delivery.outcome) == ("failed", "HTTP 503 Upgrading")
    assert len(receiver.received) == len(delivery.history) == len(times) == 20
    assert len({(r.headers["webhook-id"], r.body) for r in receiver.received}) == 1
    assert len({r.headers["webhook-timestamp"] for r in receiver.received}) == 20


def test_a_worker_that_dies_after_sending_sends_again(endpoint, receiver, event, monkeypatch):
    delivery = Delivery.objects.get()
    with monkeypatch.context() as patch:
        patch.setattr(Delivery, "finish", lambda *args: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            tasks.deliver_webhook(delivery.pk, 0)

    tasks.deliver_webhook(delivery.pk, 0)
    tasks.deliver_webhook(delivery.pk, 0)

    assert [r.headers["webhook-id"] for r in receiver.received] == [delivery.message_id] * 2


def test_a_private_address_waits_for_the_allow_list(endpoint, fence, receiver, event, run_jobs):
    AllowedHost.objects.all().delete()

    run_jobs()

    delivery = Delivery.objects.get()
    assert "allow-list" in delivery.outcome
    assert "key-123" not in delivery.outcome
    assert fence.connected == []

    services.allow("127.0.0.0/8", None)
    services.resend([delivery], None)
    run_jobs(later=True)

    assert Delivery.objects.get().state == "delivered"
    assert len(receiver.received) == 1


def test_a_redirect_is_a_failure(endpoint, receiver, event, run_jobs):
    receiver.status, receiver.reply_headers = 302, {"location": f"{receiver.url}/new"}

    run_jobs()

    assert "redirects are not followed" in Delivery.objects.get(state="pending").outcome


def test_gone_switches_the_endpoint_off(endpoint, receiver, event, run_jobs):
    receiver.status = 410
    revise(event, 50.0)

    run_jobs()
    revise(event, 60.0)

    assert len(receiver.received) == 1
    assert [delivery.state for delivery in Delivery.objects.all()] == ["failed", "failed"]


def test_a_silent_endpoint_holds_up_no_other(
    endpoint, receiver, serve, line, run_jobs, monkeypatch
):
    silent, real_post, clock, timeouts = serve(Receiver()), client.post, [0.0], []
    Endpoint.objects.create(name="Silent", url=f"{silent.url}/", topics=FIRST_TOPICS)

    def post(url, *args, **kwargs):
        if url != f"{silent.url}/":
            return real_post(url, *args, **kwargs)
        timeouts.append(clock[0])
        clock[0] += kwargs["timeout_s"]
        raise client.RequestFailed("no answer")

    monkeypatch.setattr(client, "post", post)
    monkeypatch.setattr(outbox, "monotonic", lambda: clock[0])
    monkeypatch.setattr(outbox, "_resting_until", {})
    for _ in range(3):
        make_event(line)

    run_jobs()
    assert (len(receiver.received), len(timeouts)) == (3, 1)

    monkeypatch.setattr(client, "post", real_post)
    clock[0] += outbox.REST_S + 1
    run_jobs(later=True)
    assert len(silent.received) == 3


def test_the_log_is_pruned_but_nothing_unsent(endpoint, event, run_jobs):
    run_jobs()
    revise(event, 50.0)
    Delivery.objects.update(round_started_at=timezone.now() - timedelta(days=31))

    tasks.prune_webhook_log()

    assert Delivery.objects.get().topic == Topic.REVISED
