from tests.factories import make_event, make_line
from tests.faultspan.outages.recorded import ago, trip


def post(api, expect=201, **body):
    return api.send("POST", "line-states/", body, expect)


def states(api, query=""):
    return {row["line_name"]: row["state"] for row in api.read(f"line-states/?{query}")["results"]}


def test_every_line_is_listed_with_its_state(api, event):
    make_line("Elm - Fir", towers=())

    assert states(api) == {"Alder - Birch": "out", "Elm - Fir": "unknown"}
    assert states(api, "state=unknown") == {"Elm - Fir": "unknown"}
    assert api.read(f"line-states/{event.line_id}/")["event"] == event.pk


def test_two_events_of_a_line_never_disagree_on_its_state(api, line):
    second = make_event(line, 70, ago(40), line_state="out")
    first = make_event(line, 20, ago(60), line_state="in_service")

    def shown():
        return {event["line_state"] for event in api.read("events/")["results"]}

    assert shown() == {"out"}
    assert api.ids("events/?line_state=out") == [first.pk, second.pk]
    api.send("PATCH", f"events/{first.pk}/", {"line_state": "in_service"})
    assert shown() == set(states(api).values()) == {"in_service"}
    assert api.ids("events/?line_state=out") == []


def test_an_old_record_gives_its_event_a_state_but_says_nothing_of_today(api, line):
    event = trip(line, "out", ago(86400 * 2000), historical=True)

    assert api.read(f"events/{event.pk}/")["line_state"] == "out"
    assert states(api) == {"Alder - Birch": "unknown"}


def test_scada_reports_count_by_their_time_and_a_repeat_adds_nothing(api, line):
    out_at, back_at = (f"{ago(s):%Y-%m-%dT%H:%M:%S}Z" for s in (600, 60))
    post(api, line_name="alder - birch", state="in_service", observed_at=back_at)

    for _ in range(2):
        answer = post(api, line=line.pk, state="out", observed_at=out_at, note="CB 12 open")

    assert (answer["state"], answer["observation"]["source"]) == ("in_service", "outside")
    assert len(api.ids(f"line-states/{line.pk}/observations/")) == 2
    [outage] = api.read(f"outages/?line={line.pk}&ongoing=false")["results"]
    assert (outage["began_at"], outage["ended_at"]) == (out_at, back_at)
    assert api.ids("outages/?ongoing=true") == []


def test_a_change_of_state_is_in_the_feed_with_the_open_events(api, event):
    cursor = api.read("changes/")["latest"]

    post(api, line=event.line_id, state="in_service")
    post(api, line=event.line_id, state="in_service")

    changes = api.read(f"changes/?since={cursor}")["results"]
    assert [(c["kind"], c["id"], c["action"]) for c in changes] == [
        ("line_state", event.line_id, "in_service"),
        ("event", event.pk, "updated"),
    ]


def test_a_bad_report_says_what_is_wrong(api, line):
    def message(expect, **body):
        return post(api, expect, state="out", **body)["error"]["message"]

    assert "no line named Oak" in message(400, line_name="Oak")
    assert "Name one line" in message(400)
    assert "future" in message(422, line=line.pk, observed_at=ago(-7200).isoformat())
    assert states(api) == {"Alder - Birch": "unknown"}
