from dataclasses import replace

import pytest
from django.core.files.storage import default_storage
from django.urls import reverse
from django.utils.html import strip_tags

from faultspan.events.models import Event, storage_name
from faultspan.events.receiving.intake import accept_files
from faultspan.grid.services import delete_line, save_line
from locators.record import Notice
from locators.result import Candidate
from tests import factories

SENTENCE = "B to ground, 41.3 km from ALDER, between T42 and T43; search T40 to T44."


def get(client, event, view="detail", **query):
    return client.get(reverse(f"events:{view}", args=[event.pk]), query)


def get_waveforms(client, event, record):
    return client.get(reverse("events:waveforms", args=[event.pk, record.pk]))


@pytest.mark.parametrize("view", ["detail", "report"])
def test_the_sentence_comes_before_the_map(viewer_client, event, view):
    text = get(viewer_client, event, view).text
    assert text.index(SENTENCE) < text.index('id="event-map"')


def test_it_follows_the_readers_units_and_zone(client_for, event):
    reader = factories.make_user("viewer", units="mi", time_zone="Asia/Tokyo")
    text = get(client_for(reader), event).text
    assert "25.7 mi from ALDER" in text
    assert "JST" in text


def test_a_line_without_towers_gets_distances_and_no_map(engineer_client):
    text = get(engineer_client, factories.make_event(factories.make_line(towers=()))).text
    assert "41.3 km from ALDER; search 39.8 to 42.8 km" in text
    assert "Import its towers" in text
    assert "data-map-view" not in text


@pytest.mark.parametrize(
    ("status", "words"),
    [("not_on_line", "no reason to patrol"), ("undetermined", "may still be on this line")],
)
def test_an_event_without_a_place_points_nowhere(viewer_client, line, status, words):
    response = get(viewer_client, factories.make_event(line, status=status))
    assert words in response.text
    assert {pin["kind"] for pin in response.context["route"].pins} == {"terminal"}


def test_an_event_that_is_not_located_yet_says_so(viewer_client, line):
    pending = Event.objects.create(line=line, occurred_at=factories.START)
    assert "Not located yet" in get(viewer_client, pending).text


def test_rival_places_are_listed_and_pinned(viewer_client, line):
    best = replace(factories.make_result(line).candidates[0], probability=0.7)
    rival = Candidate("S1", 80, 0.3, {"ALDER": 80, "BIRCH": 20}, ("T81", "T82"), 46, 8)
    response = get(viewer_client, factories.make_event(line, candidates=(best, rival)))
    assert "T81 – T82" in response.text
    assert "km from ALDER · 20.0" in response.text
    assert "Or here (30%)" in [pin["label"] for pin in response.context["route"].pins]


def test_it_says_which_further_record_would_help(viewer_client, line):
    def text(half_width_km):
        event = factories.make_event(line, half_width_with_record_km={"BIRCH": half_width_km})
        return get(viewer_client, event).text

    assert "would narrow it to about ±0.4 km" in text(0.4)
    assert "would hardly narrow it" in text(1.45)


def test_an_old_revision_is_marked_and_cannot_be_dispatched_on(dispatcher_client, event):
    factories.revise(event, 60.5)
    text = get(dispatcher_client, event, revision=1).text
    assert SENTENCE in text
    assert "Revision 1 is out of date" in text
    assert reverse("dispatch:panel", args=[event.pk]) not in text


@pytest.mark.parametrize("revision", ["7", "x", "9" * 30])
def test_an_unknown_revision_is_not_found(viewer_client, event, revision):
    assert get(viewer_client, event, revision=revision).status_code == 404


def test_a_past_answer_keeps_the_line_as_it_was(viewer_client, event, line):
    save_line(factories.physics_line(towers=()), None)
    delete_line(line, None)
    response = get(viewer_client, event)
    assert "has been deleted" in response.text
    assert response.context["route"].dots


def test_polling_is_silent_until_a_revision_and_then_says_what_moved(viewer_client, event):
    seen = {"version": get(viewer_client, event).context["version"], "seen": 1}
    assert get(viewer_client, event, "update", **seen).status_code == 204
    factories.revise(event, 60.5)
    text = get(viewer_client, event, "update", **seen).text
    assert "between T61 and T62" in text
    assert f"It was: {SENTENCE}" in text


def test_names_and_warnings_stay_text(viewer_client):
    markup = "</script><img src=x>"
    towers = tuple(
        replace(t, structure=f"{markup}{t.structure}") for t in factories.physics_line().towers
    )
    line = factories.make_line(markup, towers=towers)
    event = factories.make_event(line, warnings=(Notice("odd", markup),))
    for response in (get(viewer_client, event), viewer_client.get(reverse("events:index"))):
        assert "&lt;/script&gt;&lt;img" in response.text
        assert "<img src=x" not in response.text


def test_waveforms_are_drawn_from_the_inception_with_the_window_used(viewer_client, recorded):
    report = recorded.location.result["ends"][0]
    record = recorded.records.get(terminal__name=report["terminal"])
    [window] = get_waveforms(viewer_client, recorded, record).context["figure"]["layout"]["shapes"]
    expected = [1000 * (edge_s - report["inception_s"]) for edge_s in report["window_s"]]
    assert [window["x0"], window["x1"]] == pytest.approx(expected)


def test_phasors_and_breaker_times_are_shown_for_each_end(viewer_client, recorded):
    context = get(viewer_client, recorded).context
    for diagram, end in zip(context["phasors"], context["reported"], strict=True):
        kiloamps = {row.name: row.magnitude for row in diagram.rows if row.unit == "kA"}
        assert max(kiloamps, key=kiloamps.get) == "IB"
        assert dict(end.opened_s)["B"] == pytest.approx(0.075, abs=0.01)
    assert len(context["phasors"]) == 2


def test_a_file_lost_from_storage_spoils_only_its_own_plot(viewer_client, recorded):
    default_storage.delete(storage_name(recorded.records.first().files.first().sha256))
    assert "between T42 and T43" in get(viewer_client, recorded).text
    assert (
        "cannot be drawn" in get_waveforms(viewer_client, recorded, recorded.records.first()).text
    )


def test_one_end_alone_names_the_end_that_is_missing(viewer_client, files, run_jobs):
    accept_files(files["ALDER"].items())
    run_jobs()
    text = get(viewer_client, Event.objects.get()).text
    assert "From 1 of 2 ends" in text
    assert "A record from" in text


def test_it_shows_the_total_fault_current_with_each_ends_share_and_the_faults_shape(viewer_client):
    shares = {"ALDER": 0.7, "BIRCH": 0.3}
    changes = {"fault_current_a": 8200.0, "fault_current_shares": shares, "conductor_down": True}
    event = factories.make_event(factories.make_line(), other_circuit_involved=True, **changes)
    text = " ".join(strip_tags(get(viewer_client, event).text).split())
    for words in ("8,200 A", "ALDER 70 %, BIRCH 30 %", "conductor may be down", "Both circuits"):
        assert words in text
