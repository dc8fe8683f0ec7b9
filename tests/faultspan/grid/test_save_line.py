from dataclasses import replace

import pytest

from faultspan.accounts.models import AuditEntry
from faultspan.errors import Conflict, Refused
from faultspan.grid.models import Line, Recorder
from faultspan.grid.services import delete_line, save_line
from locators import line as physics
from tests.factories import make_line, physics_line

pytestmark = pytest.mark.django_db
MATRIX = ((0.1, 0.02, 0.03), (0.02, 0.1, 0.04), (0.03, 0.04, 1 / 3))


def line_with_everything():
    recorder = physics.Recorder("A", "R", "gps", {"ia": "I1"}, "Europe/Paris", 400.0, 2000.0)
    mutual = physics.Mutual("Other", 0.1 + 0.7j / 3, True, 1.0, 5.0)
    a = physics.Terminal(
        "A",
        (recorder,),
        physics.Source(1e-9 + 14j, 2 - 0j),
        physics.SeriesCapacitor(48.0, "line_side"),
        physics.ShuntReactor(120.0),
    )
    sections = (
        physics.Section("S1", "A", "T", 10.0, 0.1j / 3, 1j, "cable", 90.0, 80.0, (mutual,)),
        physics.Section(
            "S2", "T", "B", 5.0, 0.1j, 1j, r_abc_ohm_per_km=MATRIX, x_abc_ohm_per_km=MATRIX
        ),
    )
    towers = (physics.Tower("1", "S2", span_km=0.3, access_notes="Gate"), physics.Tower("2", "S2"))
    taps = (physics.Tap("T", 40.0, "wye"),)
    tolerances = physics.Tolerances(z0_percent=10)
    terminals = (a, physics.Terminal("B"))
    return physics.Line("Ærø", 132.0, 50.0, terminals, sections, taps, tolerances, towers, "ACB")


def longer(line):
    return replace(line, sections=(replace(line.sections[0], length_km=110.0),))


def with_recorder(line, recorder):
    alder, birch = line.terminals
    return replace(line, terminals=(replace(alder, recorders=(*alder.recorders, recorder)), birch))


def test_a_line_reads_back_without_loss():
    save_line(line_with_everything(), None)

    line = Line.objects.get()
    assert line.to_physics() == line.revision.to_physics() == line_with_everything()
    assert line.terminals.get(name="A").capacitor_xc_ohm == 48
    assert line.sections.get(name="S1").mutuals.get().to_km == 5
    assert line.taps.get().winding == "wye"
    assert [(t.section_km, t.access_notes) for t in line.towers.all()] == [(0, "Gate"), (5, "")]


def test_an_edit_adds_a_revision_and_leaves_past_locations(line, event, engineer):
    terminal_ids = list(line.terminals.values_list("id", flat=True))

    save_line(longer(physics_line()), engineer, "Surveyed", line=line)

    assert (line.revision.number, line.revision.created_by) == (2, engineer)
    assert line.towers.last().section_km == pytest.approx(110)
    assert list(line.terminals.values_list("id", flat=True)) == terminal_ids
    assert line.events.get().location.line.length_km == 100
    assert AuditEntry.objects.get(action="line.changed").details == {"note": "Surveyed"}


def test_saving_the_same_line_again_adds_nothing(line):
    assert save_line(physics_line(), None) == line
    assert line.revisions.count() == 1


def test_a_revision_cannot_be_edited(line):
    with pytest.raises(TypeError, match="never edited"):
        line.revision.save()


def test_an_edit_of_an_overtaken_revision_is_refused(line, engineer):
    save_line(longer(physics_line()), engineer, based_on=1)
    with pytest.raises(Conflict, match="changed by engineer"):
        save_line(physics_line(), None, based_on=1)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("ALDER - BIRCH", "already a line"), ("x" * 201, "longer than"), ("a\0b", "cannot be stored")],
)
def test_a_bad_name_is_refused(line, name, cause):
    with pytest.raises(Refused, match=cause):
        save_line(physics_line(name), None, line=make_line("Other"))


def test_a_renamed_terminal_keeps_its_row(line):
    old, birch = physics_line(), line.terminals.get(name="BIRCH")
    terminals = (old.terminals[0], replace(old.terminals[1], name="BEECH"))
    save_line(
        replace(old, terminals=terminals, sections=(replace(old.sections[0], to_node="BEECH"),)),
        None,
    )

    assert line.terminals.get(name="BEECH") == birch


def test_a_remembered_recorder_outlasts_a_line_file_that_lacks_it(line):
    recorder = physics.Recorder("Sub 12", "DFR", channels={"ia": "I4"})
    save_line(with_recorder(physics_line(), recorder), None, remember=[("ALDER", "Sub 12", "DFR")])

    save_line(longer(physics_line()), None, line=line)
    assert recorder in line.to_physics().terminal("ALDER").recorders

    save_line(physics_line(), None, keep_remembered=False)
    assert not Recorder.objects.filter(station="Sub 12").exists()


def test_deleting_keeps_events_and_frees_the_name(line, event):
    delete_line(line, None)

    event.refresh_from_db()
    assert not Line.objects.exists()
    assert event.line.to_physics() == physics_line()
    assert make_line() != line


def test_the_stored_route_keeps_corners_and_drops_the_rest():
    east = [(46.0, 7 + n / 100) for n in range(50)]
    north = [(46 + n / 100, 7.5) for n in range(51)]
    towers = tuple(physics.Tower(str(n), "S1", *point) for n, point in enumerate(east + north))

    assert make_line(towers=towers).route == [[[46, 7], [46, 7.5], [46.5, 7.5]]]
