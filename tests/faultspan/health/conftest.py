import json

import pytest
from django.urls import reverse

from faultspan.accounts.models import User
from faultspan.health.conf import GRACE_S
from faultspan.health.review import Reviewer
from faultspan.integrations.alerts.models import Alert
from faultspan.integrations.webhooks.models import Delivery, Endpoint, Topic
from faultspan.jobs import pulses
from faultspan.jobs.models import Queue
from tests.network import fence, receiver, serve  # noqa: F401


class Observer:
    """Reviews on its own clock, and sees what a dispatcher, an administrator and a program do."""

    def __init__(self, client):
        self.client, self.now_s = client, 0
        self.reviewer = Reviewer(clock=lambda: self.now_s)
        self.now_s += GRACE_S

    def wait(self, seconds=70):
        for step_s in (seconds / 7,) * 7:
            self.now_s += step_s
            self.reviewer.review()

    def banner(self):
        return self.client.get(reverse("health:banner")).text

    def alerts(self):
        return [alert.subject for alert in Alert.objects.filter(line=None).order_by("id")]

    def sees_reported(self, headline):
        self.wait(140)
        assert f"{headline} since " in self.banner()
        assert headline in self.client.get(reverse("health:index")).text
        assert self.alerts() == [f"Problem: {headline}"]
        assert self._webhooks() == [("health.problem", headline)]

    def sees_cleared(self, headline):
        self.wait(140)
        assert 'role="alert"' not in self.banner()
        assert self.alerts() == [f"Problem: {headline}", f"Cleared: {headline}"]
        assert self._webhooks() == [("health.problem", headline), ("health.cleared", headline)]

    def sees_nothing(self):
        self.wait(140)
        assert 'role="alert"' not in self.banner()
        assert self.alerts() == []

    def _webhooks(self):
        bodies = [json.loads(delivery.body) for delivery in Delivery.objects.order_by("id")]
        return [(body["type"], body["data"]["problem"]["headline"]) for body in bodies]


@pytest.fixture
def observer(dispatcher_client, administrator, monkeypatch):
    """Of an installation in which every process is alive, and the disk has room."""
    monkeypatch.setattr("faultspan.health.conf.LOW_DISK_BYTES", 0)
    monkeypatch.setattr("faultspan.jobs.conf.SILENT_AFTER_S", 600)
    User.objects.filter(pk=administrator.pk).update(email="admin@utility.invalid")
    topics = [Topic.PROBLEM, Topic.PROBLEM_CLEARED]
    Endpoint.objects.create(name="Monitor", url="https://monitor.invalid/", topics=topics)
    for duty in (*Queue.values, pulses.SCHEDULER, pulses.WEB):
        pulses.beat(duty, "host|1")
    return Observer(dispatcher_client)
