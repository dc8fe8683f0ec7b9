from django.urls import reverse

from faultspan.events.services import set_ticket
from tests.factories import make_line
from tests.faultspan.dispatch.factories import make_crew

KINDS = ("numbered", "lines", "towers", "tickets", "events", "crews")


def found(client, text):
    context = client.get(reverse("home:search"), {"q": text}).context
    return {kind: list(map(str, context[kind])) for kind in KINDS if context.get(kind)}


def test_one_box_finds_each_kind_of_thing(event, dispatcher_client, viewer_client):
    make_line("Cedar 100%")
    make_crew("Crew North")
    set_ticket(event, "OMS-77", None)

    for text, expected in {
        "birch - alder": {"lines": ["Alder - Birch"], "events": [str(event)]},
        "%": {"lines": ["Cedar 100%"]},
        "t42": {"towers": ["T42", "T42"]},
        "cedar T42": {"towers": ["T42"]},
        "oms-7": {"tickets": [str(event)]},
        f"event {event.pk}": {"numbered": [str(event)]},
        "north": {"crews": ["Crew North"]},
        "9" * 40: {},
        "a\0": {},
    }.items():
        assert found(dispatcher_client, text) == expected, text
    assert "Cedar 100%" in found(viewer_client, "birch")["lines"]
    assert found(viewer_client, "north") == {}
