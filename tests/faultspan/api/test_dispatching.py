from io import BytesIO

from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from tests.faultspan.api.client import ROOT


def test_an_order_goes_from_dispatch_to_close(api, api_for, crew, north, event):
    order = api.send("POST", "orders/", {"event": event.pk, "crew": north.pk, "note": "Ice"}, 201)
    route, in_the_field = f"orders/{order['id']}/", api_for(crew)

    in_the_field.send("POST", f"{route}advance/", {"status": "on_site"})
    report = {"order": order["id"], "cause": "ice", "structure": "T42", "next_structure": "T43"}
    finding = in_the_field.send("POST", "findings/", report, expect=201)
    closed = api.send("POST", f"{route}close/")

    assert (finding["event"], round(finding["section_km"], 1)) == (event.pk, 41.5)
    assert closed["finding"] == finding
    steps = [(step["kind"], step["actor"]) for step in closed["steps"]]
    assert steps == [
        ("assigned", "engineer"),
        ("on_site", "crew"),
        ("found", "crew"),
        ("closed", "engineer"),
    ]
    assert api.read(f"events/{event.pk}/")["closed_at"]
    assert api.ids(f"findings/?line={event.line_id}&cause=ice") == [finding["id"]]
    assert api.ids("orders/?status=assigned") == []


def test_a_second_crew_is_never_sent_unawares(api, order):
    south = api.send("POST", "crews/", {"name": "Crew South"}, expect=201)
    body = {"event": order.event_id, "crew": south["id"]}

    assert "Crew North" in api.send("POST", "orders/", body, expect=409)["error"]["message"]
    api.send("POST", "orders/", body | {"aware_of": [order.pk]}, expect=201)


def test_reassigning_and_cancelling(api, order):
    south = api.send("POST", "crews/", {"name": "Crew South"}, expect=201)

    new = api.send("POST", f"orders/{order.pk}/reassign/", {"crew": south["id"]}, expect=201)

    assert api.ids("orders/?status=cancelled") == [order.pk]
    assert api.send("POST", f"orders/{new['id']}/cancel/", {"note": "Fog"})["status"] == "cancelled"
    api.send("POST", f"orders/{new['id']}/advance/", {"status": "en_route"}, expect=409)


def test_a_report_may_bring_photos(api, order):
    Image.new("RGB", (8, 6)).save(png := BytesIO(), "PNG")
    photo = SimpleUploadedFile("tower.png", png.getvalue())
    report = {"order": order.pk, "cause": "wind", "structure": "T42", "photos": [photo]}

    finding = api.post(f"{ROOT}findings/", report).json()

    download = api.get(f"{ROOT}findings/{finding['id']}/photos/{finding['photos'][0]}/")
    assert Image.open(BytesIO(download.getvalue())).size == (8, 6)


def test_a_crew_can_be_changed_and_its_name_stays_its_own(api, north):
    changed = api.send("PATCH", f"crews/{north.pk}/", {"is_active": False})

    assert (changed["name"], changed["is_active"]) == ("Crew North", False)
    assert api.ids("crews/?is_active=true") == []
    api.send("POST", "crews/", {"name": "CREW NORTH"}, expect=400)
