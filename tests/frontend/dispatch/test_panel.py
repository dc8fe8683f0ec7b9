import re

from django.urls import reverse

from faultspan.dispatch.models import Order
from tests.factories import make_event, make_user, revise
from tests.faultspan.dispatch.factories import make_crew, make_finding, make_order


def url(name, event):
    return reverse(f"dispatch:{name}", args=[event.pk])


def aware_of(response):
    return response.context["form"].initial["aware_of"]


def test_the_second_dispatcher_is_told_keeps_the_note_and_can_insist(event, client_for, dispatcher):
    north, south = make_crew(), make_crew("Crew South")
    late = client_for(make_user("dispatcher", "late"))
    form = {
        "crew": south.pk,
        "note": "half typed",
        "aware_of": aware_of(late.get(url("panel", event))),
    }
    client_for(dispatcher).post(url("send", event), {"crew": north.pk})

    refused = late.post(url("send", event), form)
    assert "Not sent. Crew North was already sent to this fault by dispatcher" in refused.text
    assert "half typed" in refused.text
    assert " checked" not in refused.text
    assert Order.objects.count() == 1

    late.post(url("send", event), form | {"aware_of": aware_of(refused)})
    assert Order.objects.count() == 2


def test_a_crew_shown_as_busy_can_be_sent(event, line, dispatcher_client):
    busy = make_order(make_event(line, 80)).crew
    shown = dispatcher_client.get(url("panel", event))
    assert "Busy: Alder - Birch" in shown.text
    assert " checked" not in shown.text
    dispatcher_client.post(url("send", event), {"crew": busy.pk, "aware_of": aware_of(shown)})
    assert event.orders.get().crew == busy


def test_it_asks_for_a_crew(event, dispatcher_client):
    assert "Not sent. Pick a crew." in dispatcher_client.post(url("send", event)).text


def test_a_poll_brings_a_move_but_never_the_form(event, dispatcher_client):
    order = make_order(event)
    poll = re.search(r'hx-get="([^"]+)"', dispatcher_client.get(url("panel", event)).text)[1]
    location = revise(event, 60)
    news = dispatcher_client.get(poll).text
    assert "the crew has not confirmed" in news
    assert "<form" not in news
    told = {"order": order.pk, "action": "move_seen", "location": location.pk}
    assert "not confirmed" not in dispatcher_client.post(url("fault_act", event), told).text


def test_it_marks_the_line_and_closes_and_reopens_the_fault(event, dispatcher_client):
    def act(action):
        dispatcher_client.post(url("fault_act", event), {"action": action})
        event.refresh_from_db()
        return event

    assert act("in_service").line.state.value == "in_service"
    assert act("close").closed_at
    assert not act("reopen").closed_at


def test_a_viewer_sees_the_finding_and_no_button(event, viewer_client):
    make_finding(make_order(event))
    text = viewer_client.get(url("panel", event)).text
    assert "T42: lightning" in text
    assert "<button" not in text
    assert viewer_client.post(url("fault_act", event), {"action": "close"}).status_code == 403


def test_a_crew_user_sees_no_other_crews_order(event, crew_client):
    make_order(event)
    assert "Crew North" not in crew_client.get(url("panel", event)).text
