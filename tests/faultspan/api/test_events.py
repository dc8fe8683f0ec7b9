from datetime import UTC, datetime

import pytest

from faultspan.events.grouping.merging import merge
from faultspan.events.receiving.intake import accept_files
from tests.factories import fault_files, make_event, make_line, physics_line, revise


def test_an_event_carries_its_result(api, event):
    [listed] = api.read("events/")["results"]

    assert listed["location"] == event.location.result
    assert listed["summary"].startswith("B to ground, 41.3 km from ALDER, between T42 and T43")
    assert listed["page_url"].endswith(f"/events/{event.pk}/")
    assert api.read(f"events/{event.pk}/") == listed


def test_times_are_utc_whoever_is_logged_in(api, engineer, line):
    engineer.time_zone = "Asia/Tokyo"
    engineer.save()
    api.force_login(engineer, backend="django.contrib.auth.backends.ModelBackend")
    event = make_event(line, occurred_at=datetime(2026, 3, 1, 2, 3, tzinfo=UTC))

    assert api.read(f"events/{event.pk}/")["occurred_at"] == "2026-03-01T02:03:00Z"


def test_an_outage_system_finds_an_event_by_its_own_ticket(api, event, line):
    make_event(line)

    changed = api.send("PATCH", f"events/{event.pk}/", {"ticket": "OMS/7 ü"})

    assert (changed["ticket"], changed["line_state"]) == ("OMS/7 ü", "out")
    assert api.ids("events/?ticket=OMS%2F7+%C3%BC") == [event.pk]
    assert api.ids("events/?ticket=OMS") == []


def test_a_misspelt_key_is_not_ignored(api, event):
    error = api.send("PATCH", f"events/{event.pk}/", {"tiket": "7"}, expect=400)["error"]

    assert error["details"] == [
        {"field": "tiket", "message": "Unknown name. Use ticket, line_state."}
    ]


def test_pages_neither_skip_nor_repeat_while_events_arrive(api, line):
    before = [make_event(line).pk for _ in range(5)]

    seen, route = [], "events/?limit=2"
    while route:
        page = api.read(route)
        seen += [event["id"] for event in page["results"]]
        route = page["next"]
        make_event(line)

    assert seen == before[::-1]


def test_filters(api, event):
    other_line = make_line("Elm - Fir", nominal_kv=400.0)
    when = datetime(2020, 1, 1, tzinfo=UTC)
    elsewhere = make_event(other_line, occurred_at=when, status="not_on_line")

    for query in ("status=located", "fault_type=AG&fault_type=BG", "open=true", "max_kv=230"):
        assert api.ids(f"events/?{query}") == [event.pk], query
    for query in ("line_state=out", f"uuid={event.uuid}", "occurred_after=2021-01-01T00:00Z"):
        assert api.ids(f"events/?{query}") == [event.pk], query
    for query in (f"line={other_line.pk}", "line_name=elm - fir", "open=false", "min_kv=400"):
        assert api.ids(f"events/?{query}") == [elsewhere.pk], query
    assert api.ids("events/?occurred_before=2021-01-01") == [elsewhere.pk]
    assert api.ids("events/?occurred_before=2019-12-31T01:00-23:30") == [elsewhere.pk]


def test_each_revision_stays_readable(api, event):
    revise(event, 60.0)

    revisions = api.read(f"events/{event.pk}/locations/")["results"]

    assert [(r["number"], r["result"]["section_km"]) for r in revisions] == [(2, 60), (1, 41.3)]
    assert api.read(f"events/{event.pk}/locations/1/") == revisions[1]
    api.read(f"events/{event.pk}/locations/3/", expect=404)


def test_a_merged_event_names_its_successor(api, event, line):
    merged = make_event(line)
    merge(event, merged, None)

    assert api.ids("events/") == [event.pk]
    assert api.read(f"events/{merged.pk}/")["merged_into"] == event.pk
    api.send("PATCH", f"events/{merged.pk}/", {"ticket": "7"}, expect=409)


def test_a_relays_distance_becomes_an_event(api, line):
    body = {"line": line.pk, "terminal": "BIRCH", "distance_km": 10.5, "fault_type": "AG"}

    event = api.send("POST", "events/", body, expect=201)

    assert event["location"]["distances_km"]["ALDER"] == pytest.approx(89.5)
    assert (
        api.send("POST", "events/", body | {"distance_km": 500}, 422)["error"]["code"] == "refused"
    )


def test_a_relays_distance_needs_a_believable_time(api, line):
    for moment in ("0001-01-01T00:00Z", "2999-01-01T00:00Z"):
        body = {"line": line.pk, "terminal": "BIRCH", "distance_km": 1, "occurred_at": moment}
        assert "1970" in api.send("POST", "events/", body, expect=400)["error"]["message"]


def test_closing_and_reopening(api, event):
    assert api.send("POST", f"events/{event.pk}/close/")["closed_at"]
    assert api.send("POST", f"events/{event.pk}/reopen/")["closed_at"] is None


def test_splitting_and_merging(api, line, run_jobs):
    accept_files(item for end in fault_files(physics_line()).values() for item in end.items())
    run_jobs()
    first = line.events.get().pk
    birch, alder = api.read(f"events/{first}/records/")["results"]
    api.send("POST", f"events/{first}/split/", {"records": [alder["id"], birch["id"]]}, expect=422)

    new = api.send("POST", f"events/{first}/split/", {"records": [birch["id"]]}, expect=201)["id"]
    assert api.read(f"events/{new}/records/")["results"] == [birch]

    api.send("POST", f"events/{first}/merge/", {"event": new})
    assert len(api.read(f"events/{first}/records/")["results"]) == 2
    api.send("POST", f"events/{first}/merge/", {"event": new}, expect=409)


def test_history_is_open_and_marked_until_it_is_made_live(api, event):
    event.line.events.update(historical=True)
    assert [each["historical"] for each in api.read("events/?open=true")["results"]] == [True]
    assert api.read("events/?historical=false")["results"] == []

    assert api.send("POST", f"events/{event.pk}/make-live/")["historical"] is False
