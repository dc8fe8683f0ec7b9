import re
from datetime import timedelta

import pytest
from django.utils import timezone

from faultspan.dispatch import conf, links, services
from tests.factories import make_event, make_line, make_user, revise
from tests.faultspan.dispatch.factories import edit_towers, make_order, make_photo

REPORT = {"action": "report", "place": '["S1","T42","T43"]', "cause": "vegetation"}


def test_it_gives_the_place_and_todays_access_notes(line, link, client):
    edit_towers(line, lambda tower: {"access_notes": f"Gate {tower.structure}"})
    text = client.get(link).text
    for words in ("Alder - Birch", "B to ground", "41.3 km", "58.7 km", "not a clearance to work"):
        assert words in text
    listed = re.findall(r'class="note">Gate T(\d+)', text)
    assert (listed[:5], listed[5:]) == (["42", "43", "41", "44", "40"], sorted(listed[:5]))
    assert not re.search("plotly|tabler|htmx", text)


@pytest.mark.parametrize(
    ("device", "prefix"), [("Android", "geo:0,0?q="), ("iPhone", "https://maps.apple.com/?daddr=")]
)
def test_navigation_suits_the_phone(link, client, device, prefix):
    assert f'"{prefix}46.00000,7.52070"' in client.get(link, headers={"User-Agent": device}).text


def test_a_link_speaks_the_dispatchers_units_and_zone(db, client):
    dispatcher = make_user("dispatcher", units="mi", time_zone="Asia/Tokyo")
    order = make_order(make_event(make_line(towers=())), by=dispatcher)
    link = links.issue(order, by=None)
    text = client.get(link).text
    assert "25.7 mi from ALDER" in text
    assert " JST" in text
    client.post(link, REPORT | {"place": "", "distance": 10})
    assert order.finding.section_km == pytest.approx(16.09344)


def test_a_report_by_link_is_signed_with_the_crews_name(order, link, client):
    page = client.post(link, REPORT | {"note": "Oak", "photos": [make_photo()]}, follow=True)
    assert "T42 – T43, tree or vegetation, 1 photo" in page.text
    assert (order.finding.note, order.steps.last().actor) == ("Oak", "Crew North (link)")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"place": ""}, "Say where"),
        ({"place": "[1"}, "Choose a tower or span from the list"),
        ({"place": "", "structure": "T999"}, "has no tower T999"),
        ({"structure": "T50"}, "more than one place"),
        ({"cause": ""}, "Cause: This field is required"),
    ],
)
def test_a_refused_report_keeps_its_note(link, client, change, message):
    text = client.post(link, REPORT | {"note": "A long story"} | change).text
    assert message in re.search("data-problem>([^<]*)", text)[1]
    assert "A long story" in text


def test_a_poll_is_empty_until_the_location_moves(order, link, client):
    seen = {"seen": client.get(link).context["version"]}
    assert client.get(link, seen).status_code == 204
    revise(order.event, 70.2)
    text = client.get(link, seen).text
    assert "No longer valid: B to ground, 41.3 km" in text
    assert "Navigate to <span data-next>T71" in text


def test_a_cancelled_order_says_stand_down(order, link, client):
    services.cancel(order, by=None)
    text = client.get(link).text
    assert "Stand down" in text
    assert "<button" not in text
    assert "Not saved" in client.post(link, REPORT).text


def test_an_unlocated_fault_still_has_a_page_and_takes_a_report(line, client):
    order = make_order(make_event(line, status="undetermined"))
    link = links.issue(order, by=None)
    assert "Location undetermined" in client.get(link).text
    assert "Location undetermined" in client.get(f"{link}sheet/").text
    client.post(link, REPORT | {"place": "", "structure": "T7"})
    assert order.finding.place == "T7"


@pytest.mark.parametrize("status", ["located", "undetermined"])
@pytest.mark.parametrize("part", ["", "sheet/"])
def test_a_conductor_that_may_be_down_is_never_left_unsaid(line, order, link, client, status, part):
    assert "conductor may be down" not in client.get(link + part).text
    revise(order.event, 41.3, status=status, conductor_down=True)
    assert "conductor may be down" in client.get(link + part).text


def test_the_control_room_can_be_called_once_its_number_is_set(link, client, monkeypatch):
    assert "tel:" not in client.get(link).text
    monkeypatch.setattr(conf, "CONTROL_ROOM_PHONE", "+41 27 555-01 00")
    assert 'href="tel:+41275550100"' in client.get(link).text


def test_towers_are_ticked_without_scripts_too(link, client):
    text = client.post(link, {"check": '["S1","T42",0]'}, follow=True).text
    assert "<strong data-next>T43" in text
    for wrong in ('["S1","T999",0]', '["S1","T42",1]', '["S1","T42",1e999]', "7"):
        assert "Not saved" in client.post(link, {"check": wrong}).text


@pytest.mark.parametrize("clock_ahead", [timedelta(0), timedelta(days=-400), timedelta(hours=3)])
def test_a_queued_step_has_its_own_time_whatever_the_phones_clock(order, link, client, clock_ahead):
    order.steps.update(at=timezone.now() - timedelta(hours=2))
    made = timezone.now() - timedelta(minutes=40)
    times = {"made_at": made + clock_ahead, "sent_at": timezone.now() + clock_ahead}
    times = {name: round(time.timestamp() * 1000) for name, time in times.items()}

    answer = client.post(link, {"action": "on_site", "key": "a"} | times).json()

    assert answer["problem"] == ""
    assert abs(order.steps.get(kind="on_site").at - made) < timedelta(seconds=30)
