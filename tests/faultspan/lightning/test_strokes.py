import io
import zipfile
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from pyproj import Geod

from faultspan.dispatch import links
from faultspan.events import services as events
from faultspan.events.models import Event, StoredFile
from faultspan.grid.services import save_line
from faultspan.integrations.alerts.models import Alert, Target
from faultspan.integrations.folders.scanner import PATIENCE_S
from faultspan.lightning import conf, squares, tasks
from faultspan.lightning.models import Coverage, Stroke
from locators.lightning.strokes import iso_time, to_ns
from locators.study import Timeline
from tests import storms
from tests.factories import START, physics_line
from tests.faultspan.dispatch.factories import make_order
from tests.faultspan.integrations.folders.conftest import Share
from tests.locators.lightning.storms import as_ualf, strokes_at

INCEPTION_NS = to_ns(START) + round(Timeline().inception_s * 1e9)
BYSTANDERS = (-170, 20, 3), (-12, 43, 1), (170, 60, -4)
FAR_AWAY = 5, 41, 60


def ualf(*places, after_s=0):
    return {"strokes.txt": as_ualf(strokes_at(INCEPTION_NS + after_s * 10**9, *places))}


CAUSE = ualf((0, 41.3, 0.05), *BYSTANDERS, FAR_AWAY)


def with_gps(**changes):
    line = physics_line(**changes)
    ends = (replace(t, recorders=(replace(t.recorders[0], clock="gps"),)) for t in line.terminals)
    return replace(line, terminals=tuple(ends))


@pytest.fixture
def line(db):
    return save_line(with_gps(), None)


def result():
    return Event.objects.get().location.result


def outcome():
    return (result()["lightning_search"] or {}).get("outcome")


def test_strokes_that_came_first_are_in_the_first_answer_and_its_alert(line, send, ends):
    Target.objects.create(name="Control room", email="control@utility.invalid")

    send(CAUSE)
    send(ends["ALDER"])

    assert Event.objects.get().locations.count() == 1
    assert result()["lightning"]["time"] == iso_time(INCEPTION_NS)
    assert "likely cause lightning" in Alert.objects.first().body


def test_late_strokes_revise_the_location_once(line, send, ends):
    send(ends["ALDER"])
    assert outcome() is None

    send(CAUSE)
    send(CAUSE)
    send(ualf((0, 41, 0), after_s=60))

    assert [each.reason for each in Event.objects.get().locations.all()][:-1] == [
        "Lightning strokes arrived"
    ]
    assert outcome() == "matched"


def test_the_cause_is_the_first_shots_though_a_later_one_gives_the_place(line, send):
    first, test_close = storms.fault(0, 41.3), storms.closing(20, 41.3)

    send(CAUSE, storms.files(first["ALDER"]), *map(storms.files, test_close.values()))

    assert (len(result()["ends"]), outcome()) == (2, "matched")


def test_each_row_is_accounted_for(line, send):
    send(ualf(*BYSTANDERS))

    upload = send({"storm.txt": CAUSE["strokes.txt"] + b"0 2026 3 14"})

    assert (upload.files.get().state, Stroke.objects.count()) == ("read", 4)
    assert upload.files.get().cause == (
        "Lightning strokes: 1 kept, 3 already held, 1 far from any line with tower coordinates, "
        "1 damaged. storm.txt, line 6: the row has 4 fields, not 25. It was left out."
    )


@pytest.mark.parametrize("name", ["strokes.txt", "strokes.dat"])
def test_a_watched_folder_brings_strokes_under_any_name(line, tmp_path, run_jobs, name):
    share = Share(tmp_path)
    share.write({name: CAUSE["strokes.txt"]})

    share.settle()
    share.scan(after_s=PATIENCE_S)
    run_jobs()

    assert Stroke.objects.count() == 4


def test_a_list_that_cannot_be_read_goes_to_the_inbox(line, send):
    send({"export.csv": b"Time,Lat,Lon,kA\n03/04/2026 15:04:05.25,46,7.2,-20"})

    file = StoredFile.objects.get()
    assert (file.state, "day first or month first" in file.cause) == ("unreadable", True)


def test_an_archive_may_hold_records_and_strokes(line, send, ends, run_jobs):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in (ends["ALDER"] | CAUSE).items():
            archive.writestr(name, data)

    send({"fault.zip": file.getvalue()})
    run_jobs(later=True)

    assert outcome() == "matched"


@pytest.mark.parametrize(
    ("strokes", "expected"),
    [
        (ualf(*BYSTANDERS), "none_fits"),
        (ualf((-9, 41, 60), FAR_AWAY), "none_fits"),
        (ualf((-9, 41, 600), (9, 41, 600)), None),
        (ualf((-90, 41, 0), (-60, 41, 0)), "not_covered"),
        (ualf(*BYSTANDERS, after_s=3600), None),
    ],
    ids=["a storm", "a storm nearby", "another region", "only before", "another hour"],
)
def test_none_fits_only_if_the_strokes_cover_the_fault(line, send, ends, strokes, expected):
    send(strokes)
    send(ends["ALDER"])

    assert outcome() == expected


def test_a_file_that_came_before_the_towers_is_read_again(db, send, ends, run_jobs):
    save_line(with_gps(towers=()), None)
    send(CAUSE)
    send(ends["ALDER"])
    assert outcome() == "no_coordinates"

    save_line(with_gps(), None)
    events.relocate(Event.objects.get(), None)
    run_jobs()

    outcomes = [each.result["lightning_search"] for each in Event.objects.get().locations.all()]
    assert outcome() == "matched"
    assert "none_fits" not in str(outcomes)


def test_strokes_expire_but_an_event_keeps_its_own(line, send, ends, run_jobs, monkeypatch):
    send(CAUSE, ends["ALDER"])
    before = result()
    tasks.expire_strokes()
    assert Stroke.objects.count() == 4

    monkeypatch.setattr(conf, "RETENTION", timedelta(days=-1))
    tasks.expire_strokes()
    events.relocate(Event.objects.get(), None)
    run_jobs()

    assert (Stroke.objects.count(), Coverage.objects.count()) == (0, 0)
    assert before["lightning"]
    assert result() == before


def test_a_feed_posts_batches(line, send, ends, api, run_jobs):
    send(ends["ALDER"])
    minute = {"start": START - timedelta(seconds=7), "end": START + timedelta(seconds=53)}
    covers = {name: time.isoformat() for name, time in minute.items()}
    stroke = {"time": iso_time(INCEPTION_NS), "latitude": 46.0004, "longitude": 7.5245}

    api.send("POST", "strokes/", {"strokes": [], "covers": covers}, expect=202)
    run_jobs()
    assert outcome() == "none_fits"
    batch = [stroke, stroke, stroke | {"latitude": 460}, stroke | {"cloud": True}]
    answer = api.send("POST", "strokes/", {"strokes": batch}, expect=202)
    run_jobs()

    assert answer.pop("warnings") == [
        "The batch, stroke 3: '460' is not a latitude. It was left out."
    ]
    assert answer == {"kept": 1, "repeats": 1, "far_from_lines": 0, "cloud_pulses": 1, "damaged": 1}
    [event] = api.read("events/")["results"]
    assert event["summary"].endswith("likely cause lightning")


@pytest.mark.parametrize(
    "body",
    [
        {},
        {"strokes": {}},
        {"strokes": [{"lat": 46}]},
        {"strokes": [{}] * 50_001},
        {"strokes": [], "covers": {"start": "2026-01-02T00:00Z", "end": "2026-01-01T00:00Z"}},
        {"strokes": [], "covers": {"start": "2026-01-02T00:00Z", "end": "9999-01-01T00:00Z"}},
    ],
)
def test_a_batch_that_is_not_one_is_refused(api, body):
    assert api.send("POST", "strokes/", body, expect=400)["error"]["details"]


def test_the_pages_show_the_stroke(line, send, ends, viewer_client, client):
    send(ends["ALDER"])
    event = Event.objects.get()
    assert "No strokes are loaded" in viewer_client.get(f"/events/{event.pk}/").text

    send(CAUSE)

    page = viewer_client.get(f"/events/{event.pk}/")
    drawn = {
        part["legend"]: part for part in page.context["route"].dots + page.context["route"].paths
    }
    assert drawn["Stroke"]["labels"] == ["Stroke, -31 kA"]
    assert drawn["Other strokes that minute"]["labels"] == ["-12.0 s"]
    north, east = max(drawn["50 % ellipse"]["points"])
    # Its major axis, 200 m long, points 30° east of north.
    assert (north - 46.0004) * 111.2 == pytest.approx(0.18, abs=0.01)
    assert east > 7.5245
    assert "Lightning is the likely cause (99 %)" in page.text
    assert "Stroke, -31 kA" in viewer_client.get(f"/map/faults/{event.pk}/").text
    assert "Lightning (99 %)" in client.get(links.issue(make_order(event), by=None)).text


@pytest.mark.parametrize("route", [[[46, 7], [46.4, 9]], [[69, 179.7], [69.2, -179.6]]])
def test_every_place_within_ten_kilometres_of_a_route_is_near_it(route):
    (south, west), (north, east) = route
    along = np.linspace(0, 1, 200)
    latitude, longitude = south + along * (north - south), west + along * ((east - west) % 360)
    near = squares.near_routes([[route]])

    def are_near(km):
        bearings = np.arange(200) * 37.0
        x, y, _ = Geod(ellps="WGS84").fwd(longitude, latitude, bearings, np.full(200, km * 1e3))
        return np.isin(squares.square_of(y, x), near)

    assert are_near(9.5).all()
    assert not are_near(250).any()
