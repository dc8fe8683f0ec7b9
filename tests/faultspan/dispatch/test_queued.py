"""What a phone sends late, or twice."""

from datetime import timedelta

import pytest
from django.utils import timezone

from faultspan.dispatch import services
from faultspan.dispatch.errors import Conflict
from faultspan.dispatch.history import Made
from faultspan.dispatch.models import Finding, Order
from tests.faultspan.dispatch.factories import make_finding, make_order, make_photo


def made(minutes_ago, key="a"):
    return Made(timezone.now() - timedelta(minutes=minutes_ago), key)


@pytest.fixture
def order(event):
    order = make_order(event)
    order.steps.update(at=made(120).at)
    return order


def history(order):
    return Order.objects.get(pk=order.pk).status, [step.kind for step in order.steps.all()][1:]


def test_a_step_that_is_sent_again_is_taken_once(order):
    setting_out = made(50)
    services.advance(order, "en_route", by=None, made=setting_out)
    services.advance(order, "on_site", by=None, made=made(20, "b"))

    services.advance(order, "en_route", by=None, made=setting_out)

    assert history(order) == ("on_site", ["en_route", "on_site"])
    assert order.steps.get(kind="en_route").at == setting_out.at


def test_a_late_step_does_not_undo_what_was_said_by_radio_since(order):
    services.advance(order, "on_site", by=None)

    services.advance(order, "en_route", by=None, made=made(50))

    assert history(order) == ("on_site", ["en_route", "on_site"])


def test_a_report_that_is_sent_again_is_taken_once_at_its_own_time(order):
    report = made(30)
    for _ in range(2):
        make_finding(order, photos=[make_photo()], made=report)

    assert history(order) == ("found", ["found"])
    assert (Finding.objects.get().reported_at, order.finding.photos.count()) == (report.at, 1)


def test_a_late_report_adds_its_photos_and_note_to_a_later_one(order):
    make_finding(order, "T43")
    services.close(order, by=None)

    make_finding(order, "T42", note="Burnt string", photos=[make_photo()], made=made(30))

    assert (Finding.objects.get().structure, order.finding.photos.count()) == ("T43", 1)
    assert "T42: Lightning. Burnt string" in order.steps.get(key="a").note
    assert history(order)[0] == "closed"


def test_only_a_report_made_before_the_order_ended_is_kept(order):
    services.cancel(order, by=None)

    with pytest.raises(Conflict):
        make_finding(order, made=made(0))
    make_finding(order, made=made(30))

    assert history(order) == ("cancelled", ["found", "cancelled"])
