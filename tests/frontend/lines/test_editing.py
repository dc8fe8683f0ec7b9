from dataclasses import fields, replace

import pytest
from django.urls import reverse

from faultspan.grid.models import Line
from faultspan.grid.services import save_line
from locators import line as locators
from locators.record import ROLES
from tests.factories import physics_line
from tests.frontend.lines.editor import Editor
from tests.locators.study.lines import UNTRANSPOSED

NEW = {
    "name": "Cedar - Elm",
    "nominal_kv": "138",
    "frequency_hz": "60",
    "terminals-0-name": "CEDAR",
    "terminals-1-name": "ELM",
    "sections-0-length": "50",
    "sections-0-r1": "0.1",
    "sections-0-x1": "0.5",
    "sections-0-r0": "0.3",
    "sections-0-x0": "1.5",
}


def line_with_everything():
    recorder = locators.Recorder(
        "ALDER", "R1", "gps", {role: role.upper() for role in ROLES}, "Asia/Tokyo", 240, 2000 / 3
    )
    alder = locators.Terminal(
        "ALDER",
        (recorder, locators.Recorder("", "DFR")),
        locators.Source(1.2 + 14j, 2 / 3 + 18j),
        locators.SeriesCapacitor(48.5, "line_side"),
        locators.ShuntReactor(120),
        wave_delay_us=0.4,
        inverter=True,
        vt_error=locators.TransformerError(0.4, -0.2),
        ct_error=locators.TransformerError(-1 / 3, 0),
    )
    coupled = (locators.Mutual("Twin", 0.27 + 0.8j / 3, True, 10 / 3, 100.0),)
    first = replace(UNTRANSPOSED.sections[0], from_node="ALDER", to_node="J", mutuals=coupled)
    first = replace(first, travel_time_us=first.length_km / 0.29, mrid="0b-2")
    cable = locators.Section("S2", "J", "BIRCH", 10 / 3, 0.02 + 0.19j, 0.15 + 0.1j, "cable", 60.0)
    return physics_line(
        terminals=(alder, locators.Terminal("BIRCH")),
        sections=(first, cable),
        taps=(locators.Tap("J", 40, "grounded_wye"),),
        tolerances=locators.Tolerances(0, 1, 2, 3, 4, 5),
        rotation="ACB",
        mrid="_0a-1",
    )


def saved(line):
    return Line.objects.get(pk=line.pk).to_physics()


def test_the_full_line_uses_every_field_of_a_line():
    line = line_with_everything()
    alder, (first, cable) = line.terminals[0], line.sections
    for part in (
        line,
        alder,
        alder.recorders[0],
        replace(first, kind=cable.kind),
        first.mutuals[0],
    ):
        assert [f.name for f in fields(part) if getattr(part, f.name) == f.default] == []


@pytest.mark.parametrize("units", ["km", "mi"])
def test_an_edit_changes_only_what_was_typed(engineer, engineer_client, units):
    engineer.units = units
    engineer.save()
    line = save_line(line_with_everything(), None)
    before = line.to_physics()

    response = Editor(engineer_client, line).submit({"nominal_kv": "220", "note": "Derated"})

    assert response.url == reverse("lines:detail", args=[line.pk])
    assert saved(line) == replace(before, nominal_kv=220)
    assert (line.revisions.first().created_by, line.revisions.first().note) == (engineer, "Derated")


def test_values_are_in_the_units_that_the_editor_opened_with(engineer, engineer_client):
    engineer.units = "mi"
    engineer.save()
    editor = Editor(engineer_client)
    engineer.units = "km"
    engineer.save()
    editor.submit(NEW)
    (section,) = Line.objects.get().to_physics().sections
    assert (section.from_node, section.to_node) == ("CEDAR", "ELM")
    assert section.length_km == pytest.approx(80.4672)
    assert section.z1_ohm_per_km * section.length_km == pytest.approx(5 + 25j)


def test_impedances_may_be_typed_as_relay_settings(engineer_client):
    settings = {"basis": "secondary_ohm", "notation": "polar", "ct_ratio": "1200/5"}
    settings |= {"vt_ratio": "1200", "r1": "5", "x1": "80", "r0": "15", "x0": "75"}
    Editor(engineer_client).submit(NEW | {f"sections-0-{k}": v for k, v in settings.items()})
    (section,) = Line.objects.get().to_physics().sections
    assert section.z1_ohm_per_km == pytest.approx(0.08682 + 0.49240j, abs=1e-5)


@pytest.mark.parametrize(
    ("field", "value", "marked", "message"),
    [
        ("name", "", "name", "required"),
        ("name", "Alder - Birch", None, "already a line named"),
        ("sections-0-x1", "-1", "sections-0-r1", "X must be above 0"),
        ("sections-0-length", "nan", "sections-0-length", "Enter a number"),
        ("sections-0-length", "0", "sections-0-length", "length above 0"),
        ("sections-0-x_abc", "1 2\n3", "sections-0-x_abc", "three rows of three"),
        ("sections-0-start", "NOWHERE", "sections-0-end", "required"),
        ("terminals-1-source_r1", "2", "terminals-1-source_x1", "Missing"),
        ("terminals-1-recorders-0-time_zone", "UTC", "terminals-1-recorders-0-station", "station"),
        ("z0_percent", "400", "z0_percent", "at most 100"),
        ("towers", "no towers here", None, "This list"),
    ],
)
def test_an_error_is_marked_where_it_is_and_nothing_typed_is_lost(
    line, engineer_client, field, value, marked, message
):
    editor = Editor(engineer_client)
    editor.submit(NEW | {field: value})
    assert message in editor.text
    assert marked is None or f'id="id_line-{marked}_error"' in editor.text
    assert editor.values["line-sections-0-x0"] == ["1.5"]
    assert list(Line.objects.all()) == [line]


def test_an_implausible_value_is_saved_only_once_it_has_been_seen(engineer_client):
    editor = Editor(engineer_client)
    editor.submit(NEW | {"sections-0-x1": "25"})
    assert "is usual for overhead" in editor.text
    editor.submit({"sections-0-x1": "250"}, agreed=editor.agreed)
    assert not Line.objects.exists()
    assert editor.save_anyway().status_code == 302


def test_a_forgotten_terminal_is_pointed_out(line, engineer_client):
    editor = Editor(engineer_client, line)
    editor.submit(remove="line-terminals-1")
    editor.submit()
    assert "ends at BIRCH, which is neither" in editor.text


def test_checking_draws_the_line_and_saves_nothing(engineer_client):
    response = Editor(engineer_client).submit(NEW, check="")
    assert "One-line diagram" in response.text
    assert not Line.objects.exists()


def test_rows_are_added_and_removed_without_saving(line, engineer_client):
    editor = Editor(engineer_client, line)
    editor.submit({"name": "Renamed"}, add="line-taps")
    editor.submit(remove="line-terminals-0-recorders-0")
    assert saved(line) == physics_line()
    editor.submit({"taps-0-node": "BIRCH", "taps-0-rating_mva": "20"})
    assert (saved(line).name, saved(line).taps) == ("Renamed", (locators.Tap("BIRCH", 20),))
    assert [len(end.recorders) for end in saved(line).terminals] == [0, 1]


def test_sections_follow_a_renamed_terminal_and_towers_a_renamed_section(line, engineer_client):
    Editor(engineer_client, line).submit({"terminals-0-name": "ASH", "sections-0-name": "Main"})
    assert saved(line).sections[0].from_node == "ASH"
    assert [tower.section for tower in saved(line).towers] == ["Main"] * 101


def test_it_asks_before_towers_go_with_their_section(engineer_client):
    line = save_line(line_with_everything(), None)
    editor = Editor(engineer_client, line)
    editor.submit(remove="line-sections-0")
    editor.submit({"sections-1-start": "ALDER", "taps-0-node": "BIRCH"})
    assert "101 towers of section S1 are removed" in editor.text
    assert len(saved(line).towers) == 101


def test_anothers_edit_is_shown_before_it_can_be_undone(line, engineer_client, administrator):
    editor = Editor(engineer_client, line)
    save_line(physics_line(nominal_kv=220), administrator)
    editor.submit({"name": "Mine"})
    assert "administrator saved this line" in editor.text
    assert "220 kV" in editor.text
    assert saved(line).name == "Alder - Birch"
    editor.save_anyway()
    assert saved(line).name == "Mine"


def test_an_access_note_saved_meanwhile_is_kept_without_fuss(line, engineer_client):
    editor = Editor(engineer_client, line)
    first, *rest = physics_line().towers
    save_line(physics_line(towers=(replace(first, access_notes="Gate"), *rest)), None)
    editor.submit({"name": "Mine"})
    assert (saved(line).name, saved(line).towers[0].access_notes) == ("Mine", "Gate")


def test_a_deleted_line_leaves_the_list_and_keeps_its_page(line, engineer_client):
    engineer_client.post(reverse("lines:delete", args=[line.pk]))
    assert not Line.objects.exists()
    assert "was deleted" in engineer_client.get(reverse("lines:detail", args=[line.pk])).text
