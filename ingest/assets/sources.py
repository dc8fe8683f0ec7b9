"""What each of the files brought to an import is, with archives opened."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from ingest.assets.archive import is_zip, unzip
from ingest.assets.limits import MAX_ARCHIVE_DEPTH, MAX_EXPANDED_BYTES, MEGABYTE, check_size
from ingest.errors import InputError
from ingest.text import decode

SUFFIXES = {
    **dict.fromkeys((".yaml", ".yml"), "line_file"),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls"), "table"),
    **dict.fromkeys((".shx", ".dbf", ".prj", ".cpg"), "shapefile_part"),
    ".shp": "shapefile",
    ".kml": "kml",
    ".gpx": "gpx",
    ".geojson": "geojson",
    ".seq": "psse_seq",
}
#: Indexes, styles, metadata and locks that a GIS keeps beside a shapefile. None is needed.
SHAPEFILE_EXTRA = re.compile(
    r"\.(sb[nx]|fb[nx]|ai[nh]|atx|[im]xs|[qf]ix|idm|ind|q(md|ml|pj)|lyrx?|sld|cst|sr\.lock|(shp|dbf|aux)\.xml)$",
    re.IGNORECASE,
)
XML_ROOTS = {"kml": r"<(\w+:)?kml\b", "gpx": r"<(\w+:)?gpx\b", "cim": ":RDF"}
GEOJSON = re.compile(r'"type"\s*:\s*"(Feature|FeatureCollection|(Multi)?(Point|LineString))"')
PSSE_CASE_LINE = re.compile(r"\s*(@!.*\s+)*[01] *[, ] *\d+\.?\d* *[,/\r\n ]")
FORMATS = "a line file, CSV, Excel, PSS/E RAW and SEQ, CIM, KML, KMZ, GPX, GeoJSON or a shapefile"


@dataclass
class Sources:
    """Files by kind, then by name. A member of an archive is named ``archive/member``."""

    kinds: dict[str, dict[str, bytes]] = field(default_factory=dict)
    expanded_bytes: int = 0

    def __getitem__(self, kind: str) -> dict[str, bytes]:
        return self.kinds.get(kind, {})

    def add(self, name: str, data: bytes, depth: int = 0) -> None:
        if (kind := kind_of(name, data)) != "archive":
            self.kinds.setdefault(kind, {})[name] = data
            return
        if depth == MAX_ARCHIVE_DEPTH:
            raise InputError(name, f"archives are nested more than {MAX_ARCHIVE_DEPTH} deep")
        members = unzip(data, name)
        self.expanded_bytes += sum(map(len, members.values()))
        if self.expanded_bytes > MAX_EXPANDED_BYTES:
            limit = f"{MAX_EXPANDED_BYTES // MEGABYTE} MB"
            raise InputError(name, f"the archives expand past the limit of {limit}")
        for member, content in members.items():
            if not re.search(r"(^|/)(__MACOSX/|\.)", member):
                self.add(f"{name}/{member}", content, depth + 1)

    def companions(self, name: str, kind: str) -> dict[str, bytes]:
        """Return the files of this kind that differ from ``name`` only in their suffix."""
        stem = name.rpartition(".")[0].lower()
        return {n: data for n, data in self[kind].items() if n.rpartition(".")[0].lower() == stem}


def gather(files: Mapping[str, bytes]) -> Sources:
    sources = Sources()
    for name, data in files.items():
        check_size(data, name)
        sources.add(name, data)
    return sources


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def kind_of(name: str, data: bytes) -> str:
    if kind := SUFFIXES.get(suffix_of(name)):
        return kind
    if SHAPEFILE_EXTRA.search(name):
        return "shapefile_extra"
    if is_zip(data):
        return "archive"
    head = decode(data[:8000]).lstrip()
    if head.startswith("<"):
        return next((kind for kind, root in XML_ROOTS.items() if re.search(root, head)), "unknown")
    if head.startswith("{") and GEOJSON.search(head):
        return "geojson"
    if suffix_of(name) == ".json" or re.search(r"^sections:", head, re.MULTILINE):
        return "line_file"
    return "psse_raw" if suffix_of(name) == ".raw" and PSSE_CASE_LINE.match(head) else "unknown"
