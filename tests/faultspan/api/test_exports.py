import pyogrio
import pytest

from faultspan.grid.services import save_line
from ingest.assets.preview import preview_import
from tests.factories import make_event, make_line, physics_line
from tests.faultspan.api.client import ROOT
from tests.ingest.assets import samples


def test_a_fault_is_a_point_and_the_conductor_to_search(api, event):
    point, search = api.read(f"events/{event.pk}/geojson/")["features"]

    assert point["geometry"]["coordinates"] == pytest.approx([7 + 0.0127 * 41.3, 46])
    [path] = search["geometry"]["coordinates"]
    towers_km = [39.8, 40, 41, 42, 42.8]
    assert [longitude for longitude, _ in path] == pytest.approx(
        [7 + 0.0127 * k for k in towers_km]
    )
    assert point["properties"].items() >= {"distance_km": 41.3, "span_from": "T42"}.items()


def test_a_gis_library_reads_the_layer(api, event, line):
    make_event(line, status="not_on_line")
    make_event(make_line("No towers", towers=()))

    layer = pyogrio.read_info(api.get(f"{ROOT}events/geojson/?open=true").content)

    assert (layer["features"], layer["crs"]) == (2, "EPSG:4326")
    assert {"kind", "line", "ticket", "occurred_at"} <= set(layer["fields"])


def test_the_search_range_follows_the_line_as_it_was(api, event):
    before = api.read("events/geojson/")

    save_line(physics_line(towers=()), None)

    assert api.read("events/geojson/") == before


def test_a_located_fault_is_a_cim_line_fault(api, line):
    event = make_event(line, fault_type="CAG", ground_resistance_ohm=2.0)

    fault = api.read(f"events/{event.pk}/cim/")

    assert (fault["mRID"], fault["phases"]) == (str(event.uuid), "AC")
    assert fault["occurredDateTime"] == api.read(f"events/{event.pk}/")["occurred_at"]
    api.read(f"events/{make_event(line, status='undetermined').pk}/cim/", expect=404)


def test_a_line_fault_names_the_utilitys_own_segment(api):
    preview = preview_import({"eq.xml": samples.cim()})
    event = make_event(save_line(preview.lines[1], None), section="Circuit 2a", section_km=12)

    assert api.read(f"events/{event.pk}/cim/")["ACLineSegment"] == {
        "mRID": "2a",
        "name": "Circuit 2a",
        "Line": {"mRID": "two", "name": "Circuit 2"},
    }
