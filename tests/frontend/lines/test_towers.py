from dataclasses import replace

import pytest
from django.urls import reverse

from faultspan.grid.models import Line
from tests.factories import physics_line
from tests.frontend.lines.editor import Editor

TOWERS = physics_line().towers


@pytest.fixture
def open_tower(line, engineer_client):
    def open_tower(position, route="lines:edit-tower"):
        return Editor(engineer_client, url=reverse(route, args=[line.pk, 1, position]))

    return open_tower


def towers():
    return Line.objects.get().to_physics().towers


def test_an_access_note_is_saved_and_can_be_searched_for(line, open_tower, viewer_client):
    open_tower(4).submit({"access_notes": "Red gate\r\nDog"})
    assert towers() == (*TOWERS[:4], replace(TOWERS[4], access_notes="Red gate\nDog"), *TOWERS[5:])
    found = viewer_client.get(reverse("lines:towers", args=[line.pk]), {"q": "red g"})
    assert [tower.structure for tower in found.context["page"]] == ["T5"]


def test_two_people_may_edit_different_towers_but_not_one_unawares(open_tower):
    first, other, same = open_tower(4), open_tower(9), open_tower(4)
    first.submit({"access_notes": "First"})
    other.submit({"access_notes": "Other"})
    assert "Someone changed T5" in same.submit({"access_notes": "Late"}).text
    assert [tower.access_notes for tower in towers() if tower.access_notes] == ["First", "Other"]


def test_a_tower_can_be_added_and_removed(open_tower):
    adding, removing = open_tower(0, "lines:add-tower"), open_tower(2)
    adding.submit({"structure": "T1A", "latitude": "46", "longitude": "7.006"})
    removing.submit(remove="")
    assert [tower.structure for tower in towers()[:4]] == ["T1", "T1A", "T2", "T4"]


def test_an_impossible_position_is_refused(open_tower):
    assert "at most 90" in open_tower(0).submit({"latitude": "460"}).text
    assert towers() == TOWERS
