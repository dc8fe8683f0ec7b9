"""Locate published real faults: ``python -m benchmarks.real_faults FOLDER...``.

The records are not ours to copy. Any folders that hold them will do, such as clones of the
repositories named in real_faults.yaml: files are found by their SHA-256, under any name. Exits 1
if a record is missing, or a result contradicts its reference.
"""

import argparse
import hashlib
import shutil
import sys
import tempfile
from pathlib import Path

import yaml

import faultspan

EVENTS = Path(__file__).with_suffix(".yaml")
#: How far out a reference may itself be.
REFERENCE_SLACK_KM = 0.4
HEADER = (
    "| Event | Line | Phasor ends | Error, km | Half-width "
    "| Wave ends | Error with waves, km | Half-width |\n|---|---|---|---|---|---|---|---|"
)


def files_by_hash(folders: list[Path]) -> dict[str, Path]:
    found = {}
    for path in (path for folder in folders for path in folder.rglob("*")):
        if path.is_file() and ".git" not in path.parts:
            with path.open("rb") as file:
                found[hashlib.file_digest(file, "sha256").hexdigest()] = path
    return found


def locate(event: dict, files: list[list[str]], found: dict[str, Path]) -> faultspan.Result:
    line = {
        "format": 1,
        "name": event["event"],
        "nominal_kv": event["nominal_kv"],
        "frequency_hz": 60,
        "terminals": [{"name": "A"}, {"name": "B"}],
        "sections": [{"name": "S1", "from": "A", "to": "B", **event["section"]}],
    }
    with tempfile.TemporaryDirectory() as folder:
        copies = [
            (end, shutil.copyfile(found[sha256], Path(folder, f"{end}-{kind}{suffix}")))
            for end, kind, suffix, sha256 in files
        ]
        return faultspan.locate_files(faultspan.line_from_dict(line), copies)


def judge(event: dict, result: faultspan.Result) -> tuple[str, str, bool]:
    """Return the cells for the error and the half-width, and whether the reference agrees."""
    reference = event.get("reference")
    if result.status != "located":
        hidden = result.status == "not_on_line" and reference not in (None, "not_on_line")
        return f"`{result.status}`", "", not hidden
    length_km, km = event["section"]["length_km"], result.distances_km["A"]
    low_km, high_km = result.interval_km
    if result.from_terminal != "A":
        low_km, high_km = length_km - high_km, length_km - low_km
    half_width = f"{50 * (high_km - low_km) / length_km:.1f}"
    if reference in (None, "not_on_line"):
        return f"(at {km:.2f})", half_width, reference is None
    held = low_km - REFERENCE_SLACK_KM <= reference <= high_km + REFERENCE_SLACK_KM
    return f"{abs(km - reference):.2f}", half_width, held


def row(event: dict, found: dict[str, Path]) -> tuple[list[str], bool]:
    """Locate from the ordinary records alone, and then with the wave records too."""
    cells = [event["event"], f"{event['nominal_kv']} kV, {event['section']['length_km']:.0f} km"]
    if any(sha256 not in found for *_, sha256 in event["files"]):
        return [*cells, "records not found", *[""] * 5], False
    used, sound = [], True
    for kind in ("phasors", "waves"):
        if not (files := [file for file in event["files"] if file[1] == kind]):
            cells += [""] * 3
            continue
        used += files
        error, half_width, agrees = judge(event, locate(event, used, found))
        cells += [str(len({end for end, *_ in files})), error + " WRONG" * (not agrees), half_width]
        sound &= agrees
    return cells, sound


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    folders = parser.parse_args().folders
    if missing := [folder for folder in folders if not folder.is_dir()]:
        parser.error(f"{missing[0]} is not a folder")
    found, failures = files_by_hash(folders), 0
    print(HEADER)
    for event in yaml.safe_load(EVENTS.read_text(encoding="utf-8")):
        cells, sound = row(event, found)
        print(f"| {' | '.join(cells)} |", flush=True)
        failures += not sound
    print("\nIn brackets: no reference to take an error from, and so the distance from end A.")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
