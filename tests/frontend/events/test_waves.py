import json
import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from faultspan.events.models import Event
from faultspan.events.receiving.intake import accept_files
from locators.study import Fault, WaveRecording, simulate_waves
from tests import factories
from tests.frontend.axe import serious_problems

INCEPTION = factories.START + timedelta(seconds=0.1)


def send_waves(line, fault=None, **recording):
    fault = fault or Fault("BG", 41.3, resistance_ohm=5)
    records = simulate_waves(line.to_physics(), fault, WaveRecording(INCEPTION, **recording))
    for name, record in records.items():
        accept_files(factories.comtrade_files(record, f"{name}-TW").items())


def curves(response, figure_id):
    """Return the figure's traces as lists by name."""
    script = re.search(rf'id="{figure_id}".*?json">(.*?)</script>', response.text, re.S)[1]
    found = {}
    for trace in json.loads(script)["data"]:
        found.setdefault(trace["name"], []).append(trace)
    return found


@pytest.fixture
def drawn(client, engineer, run_jobs):
    def drawn():
        run_jobs()
        client.force_login(engineer)
        return client.get(f"/events/{Event.objects.get().pk}/waves/")

    return drawn


def test_the_fronts_share_one_axis_and_the_lattice_meets_their_echoes(line, drawn):
    send_waves(line)
    response = drawn()
    picks_us = [pick["x"][0] for pick in curves(response, "fronts")["Pick"]]
    assert picks_us == pytest.approx([41.3 / 0.2953, 58.7 / 0.2953], abs=0.3)
    lattice = curves(response, "lattice")
    corners_us = [x for name in list(lattice)[:2] for x in lattice[name][0]["x"] if x]
    for echo_us in lattice["Echo"][0]["x"][:3]:
        assert min(abs(echo_us - corner_us) for corner_us in corners_us) < 1


def test_a_record_whose_clock_is_far_out_is_drawn_by_its_front(line, drawn):
    send_waves(line, clock_offset_s={"BIRCH": 0.02})
    response = drawn()
    assert curves(response, "fronts")["Pick"][1]["x"][0] == pytest.approx(198.8, abs=1)
    assert response.text.count("not drawn by its clock") == 1


def test_a_wave_from_outside_is_drawn_from_where_it_came_in(line, drawn):
    send_waves(line, Fault("BG", bus="BIRCH"))
    assert curves(drawn(), "lattice")["Front"][0]["x"] == pytest.approx([338.6, 0], abs=1)


def test_records_with_no_front_are_drawn_without_a_lattice(line, drawn):
    send_waves(line, voltage_share=0)
    response = drawn()
    assert list(curves(response, "fronts")) == ["A", "B", "C"]
    assert ("No front" in response.text, 'id="lattice"' in response.text) == (True, False)


@pytest.fixture
def placed(line, files, run_jobs):
    """An event with an ordinary and a wave record from each end."""
    send_waves(line)
    accept_files([*files["ALDER"].items(), *files["BIRCH"].items()])
    run_jobs()
    return Event.objects.get()


def post_pick(client, event, pick_us, use="on"):
    wave = event.records.get(name="ALDER-TW.cfg")
    fields = {"zero_us": 1000, "pick_us": pick_us, "use": use}
    data = {f"wave-{wave.pk}-{name}": value for name, value in fields.items()}
    return client.post(f"/events/{event.pk}/waves/picks/", data, follow=True)


def test_the_page_gives_each_kind_of_evidence_and_counts_ends_not_records(placed, client, engineer):
    client.force_login(engineer)
    for url in (f"/events/{placed.pk}/", f"/events/{placed.pk}/report/"):
        text = client.get(url).text
        assert "From 2 of 2 ends" in text
        assert "Why phasors give ±" in text
        assert text.count("· agreement") == 2
        assert text.count("Loading the waveforms") == 2


def test_a_pick_is_kept_until_it_is_emptied(placed, client, engineer, run_jobs):
    client.force_login(engineer)
    for pick_us, moved in ((141.5, True), ("", False)):
        post_pick(client, placed, pick_us)
        run_jobs()
        placed.refresh_from_db()
        front = placed.location.result["fronts"][0]
        assert (front["moved"], "moved pick" in placed.location.reason) == (moved, moved)
        assert front["onset_us"] == pytest.approx(1141.5 if moved else 1140.4, abs=0.3)


@pytest.mark.parametrize(("pick_us", "cause"), [(1e6, "must be within"), ("nan", "a number")])
def test_a_bad_pick_changes_nothing(placed, client, engineer, pick_us, cause):
    client.force_login(engineer)
    assert cause in post_pick(client, placed, pick_us).text
    assert not Event.objects.get().locating


def test_a_wave_record_can_be_left_out(placed, client, engineer, run_jobs):
    client.force_login(engineer)
    post_pick(client, placed, "", use="")
    run_jobs()
    fronts = Event.objects.get().location.result["fronts"]
    assert [front["terminal"] for front in fronts] == ["BIRCH"]
    assert "Left out" in client.get(f"/events/{placed.pk}/waves/").text


def test_a_click_on_a_curve_moves_the_pick(page, log_in, engineer, placed):
    log_in(page, engineer)
    page.goto(f"/events/{placed.pk}/")
    expect(page.locator("#waves [data-drawn]")).to_have_count(2)
    panel = page.locator("#fronts .nsewdrag").first
    panel.scroll_into_view_if_needed()
    box = panel.bounding_box()
    # Well before the front, where the curves lie on the panel's middle.
    page.mouse.move(box["x"] + box["width"] * 0.1, box["y"] + box["height"] / 2, steps=3)
    expect(page.locator("#fronts .hovertext")).to_have_count(1)
    page.mouse.down()
    page.mouse.up()
    expect(page.get_by_label("Arrival", exact=True).first).not_to_have_value("")
    assert serious_problems(page) == []
    page.get_by_role("button", name="Locate with these picks").click()
    expect(page.get_by_text("as an engineer picked it")).to_be_visible()
