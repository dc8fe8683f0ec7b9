from html import unescape

import pyogrio.raw
import pytest
from defusedxml.ElementTree import fromstring

from faultspan.dispatch import links
from tests.factories import make_event, make_line
from tests.faultspan.dispatch.factories import edit_towers, make_order

HOSTILE = "]]></name><img src=x onerror=alert(1)> & Ø"


@pytest.mark.parametrize("suffix", ["gpx", "kml"])
def test_gdal_reads_the_fault_and_the_towers_in_order(link, client, tmp_path, suffix):
    path = tmp_path / f"patrol.{suffix}"
    path.write_bytes(client.get(link + path.name).content)
    meta, *_, columns = pyogrio.raw.read(path, layer=0)
    names = columns[[name.lower() for name in meta["fields"]].index("name")]
    assert list(names[:3]) == ["Fault", "T42 (#1)", "T43 (#2)"]
    west, south = pyogrio.read_bounds(path, layer=0)[1][:2, 1]
    assert (south, west) == pytest.approx((46, 7.5207))


def test_hostile_text_stays_text(db, client):
    line = edit_towers(make_line(HOSTILE), lambda _: {"access_notes": f"{HOSTILE}\x0b"})
    link = links.issue(make_order(make_event(line)), by=None)
    gpx, kml = (fromstring(client.get(f"{link}patrol.{end}").content) for end in ("gpx", "kml"))
    assert gpx.findtext("{*}metadata/{*}name").endswith(HOSTILE)
    assert HOSTILE in gpx.findall("{*}wpt")[1].findtext("{*}desc")
    description = kml.findall(".//{*}Placemark")[1].findtext("{*}description")
    assert "<" not in description
    assert HOSTILE in unescape(description)
