"""What ``faultspan inspect`` shows of line files, registers and tower lists."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from ingest.assets.contents import asset_tables, content_of, read_contents
from ingest.assets.headings import words
from ingest.assets.plausibility import far_out
from ingest.assets.registers.segment import Segment, by_line
from ingest.assets.review import Review
from ingest.assets.sources import SHAPEFILE_EXTRA, SUFFIXES, gather, suffix_of
from ingest.assets.towers.placing import routes_of
from ingest.errors import InputError
from locators.line import Line
from locators.route import spans_km

TIME_SERIES = re.compile(r"\b(time ?stamp|phasor|dfdt|rocof|soc|fracsec|pmu|^time)\b")
HEAD_BYTES = 20_000


def is_asset(filename: str, data: bytes) -> bool:
    if SHAPEFILE_EXTRA.search(filename):
        return True
    try:
        sources = gather({filename: data})
        if sources.kinds.keys() - {"table", "unknown", "shapefile_extra"}:
            return True
        return any(_is_asset_table(*item) for item in sources["table"].items())
    except InputError:
        return suffix_of(filename) in (".xlsx", ".xlsm", ".xls", ".kmz")


def _is_asset_table(name: str, data: bytes) -> bool:
    if len(data) > HEAD_BYTES and not suffix_of(name).startswith(".xl"):
        data = data[: data.rfind(b"\n", 0, HEAD_BYTES) // 2 * 2]
    try:
        tables = asset_tables(data, name)
    except InputError:
        # A bad row further down should be reported by the reader that the headings call for.
        tables = asset_tables(b"\n".join([*data.splitlines()[:1], b"0"]), name)
    return any(
        content_of(table)[1] and not any(TIME_SERIES.search(words(each)) for each in table.header)
        for table in tables
    )


def inspect_assets(files: Mapping[str, bytes]) -> dict[str, list[Any]]:
    review = Review()
    contents = read_contents(files, review)
    lines = [_stated_line(line) for line, _ in contents.line_files.values()]
    for filename, segments in contents.registers.items():
        _check_scale(filename, segments, review)
        lines += [_registered_line(name, parts) for name, parts in by_line(segments).items()]
    routes = [
        _own_route(name, line) for name, (line, _) in contents.line_files.items() if line.towers
    ]
    for towers in contents.tower_lists:
        if towers.awaits_answer:
            raise _unanswered(towers.filename, review)
        for label, sites in towers.by_line().items():
            with review.collecting():
                parts = routes_of(sites, towers, review).values()
                names = {site.name for part in parts for site in part.sites}
                length_km = _sum(part.length_km for part in parts)
                routes.append(_route(towers.filename, label, len(names), length_km))
    errors = [problem for problem in review.problems if problem.severity == "error"]
    if fatal := [error for error in errors if not error.line or not (lines or routes)]:
        raise InputError(fatal[0].filename, fatal[0].cause, fatal[0].place)
    notes = [str(problem) for problem in review.problems]
    asked = [
        f"{q.scope[0]}: an import will ask: {q.label}" for q in review.open_questions if q.scope
    ]
    if not (lines or routes):
        raise _unanswered(next(iter(files), ""), review)
    return {"routes": routes, "lines": lines, "notes": asked + notes}


def _check_scale(filename: str, segments: list[Segment], review: Review) -> None:
    """A line far out is noted. If most of a table's are, its unit is wrong, and all it shows."""
    doubts = [
        (part, doubt)
        for part in segments
        if part.length_km and part.z1_ohm
        if (doubt := far_out(part.kind, part.length_km, part.z1_ohm, part.z0_ohm))
    ]
    if SUFFIXES.get(suffix_of(filename)) == "table" and 2 * len(doubts) > len(segments):
        part, doubt = doubts[0]
        raise InputError(filename, f"{doubt}; correct the unit here, or in an import", part.place)
    for part, doubt in doubts:
        review.warn(filename, doubt, part.place, part.line)


def _unanswered(filename: str, review: Review) -> InputError:
    asked = [question for question in review.open_questions if question.scope[:1] == (filename,)]
    if not asked:
        return InputError(filename, "the file holds no lines or towers")
    hint = f" {asked[0].hint}" if asked[0].hint else ""
    cause = f"it does not state this: {asked[0].label}.{hint} Give it on the import page"
    return InputError(filename, f"{cause}, or to faultspan import as --set {asked[0].name}=...")


def _sum(values: Iterable[Any]) -> Any:
    listed = list(values)
    return None if None in listed else sum(listed)


def _route(filename: str, line: str, structures: int, length_km: float | None) -> dict[str, Any]:
    return {
        "file": filename,
        "line": line or None,
        "structures": structures,
        "length_km": length_km,
    }


def _own_route(filename: str, line: Line) -> dict[str, Any]:
    sections = (tuple(t for t in line.towers if t.section == s.name) for s in line.sections)
    length_km = float(sum(spans_km(towers).sum() for towers in sections))
    return _route(filename, line.name, len({tower.structure for tower in line.towers}), length_km)


def _stated_line(line: Line) -> dict[str, Any]:
    z1_ohm = sum(section.z1_ohm_per_km * section.length_km for section in line.sections)
    z0_ohm = sum(section.z0_ohm_per_km * section.length_km for section in line.sections)
    return _line(line.name, line.length_km, z1_ohm, z0_ohm)


def _registered_line(name: str, parts: list[Segment]) -> dict[str, Any]:
    z1_ohm = _sum(part.z1_ohm and part.z1_ohm * part.scale_km for part in parts)
    z0_ohm = _sum(part.z0_ohm and part.z0_ohm * part.scale_km for part in parts)
    return _line(name, _sum(part.length_km for part in parts), z1_ohm, z0_ohm)


def _line(
    name: str, length_km: float | None, z1_ohm: complex | None, z0_ohm: complex | None
) -> dict[str, Any]:
    return {
        "name": name,
        "length_km": length_km,
        "r1_ohm": z1_ohm and z1_ohm.real,
        "x1_ohm": z1_ohm and z1_ohm.imag,
        "r0_ohm": z0_ohm and z0_ohm.real,
        "x0_ohm": z0_ohm and z0_ohm.imag,
    }
