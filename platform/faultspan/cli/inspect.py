"""``faultspan inspect``: what faultspan reads in a file."""

import json
from collections.abc import Iterator
from pathlib import Path
from textwrap import shorten
from typing import Annotated, Any

import typer

from ingest.inspection import inspect_files

app = typer.Typer()

_KINDS = {"waveform": "samples", "filtered": "filtered samples", "phasor": "phasor frames"}


@app.command("inspect")
def inspect(
    files: Annotated[list[Path], typer.Argument(help="Records, tower lists or line data.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show what is read in records, tower lists, line registers and lists of strokes."""
    found = inspect_files(files)
    if as_json:
        typer.echo(json.dumps(found, indent=2))
        return
    blocks = [
        *(list(_record_lines(record)) for record in found["records"]),
        *(list(_stroke_lines(strokes)) for strokes in found["strokes"]),
        [_route_line(route) for route in found["routes"]],
        [_line_line(line) for line in found["lines"]],
        [f"Note: {note}" for note in found["notes"]],
    ]
    text = "\n\n".join("\n".join(map(_printable, block)) for block in blocks if block)
    typer.echo(text)


def _printable(line: str) -> str:
    """A name in a file must not be able to drive the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in line)


def _record_lines(record: dict[str, Any]) -> Iterator[str]:
    yield record["file"]
    yield f"  Station   {record['station'] or '(none)'}"
    yield f"  Device    {record['device'] or '(none)'}"
    yield f"  Start     {record['start']}"
    count = f"{record['samples']:,} {_KINDS[record['kind']]}"
    yield f"  Length    {count}, {record['duration_s']:.3f} s"
    yield f"  Channels  {record['analog_channels']} analog, {record['status_channels']} status"
    width = max(map(len, record["channels"].values()), default=0)
    for role, name in record["channels"].items():
        yield f"    {role:<7} {name:<{width}}  {_level(role, record['first_cycle_rms'][role])}"
    if others := [n for n in record["analog_names"] if n not in record["channels"].values()]:
        yield f"    {'others':<7} {shorten(', '.join(others), 200, placeholder=' ...')}"
    if record["relay"] and (said := ", ".join(_relay_phrases(record["relay"]))):
        yield f"  Relay     {said}"
    for warning in record["warnings"]:
        yield f"  Warning   {warning['message']}"


def _level(role: str, rms: float | None) -> str:
    if rms is None:
        return "no values"
    if not role.startswith("v"):
        return f"{rms:9,.1f} A"
    return f"{rms / 1000:9,.1f} kV" if rms >= 1000 else f"{rms:9,.1f} V"


def _relay_phrases(relay: dict[str, Any]) -> Iterator[str]:
    phrases = {
        "fault_type": "{} fault",
        "distance_km": "{:.2f} km away",
        "line_length_km": "line {:.2f} km",
        "z1_ohm": "Z1 {0[0]:.2f} + j{0[1]:.2f} ohm",
        "z0_ohm": "Z0 {0[0]:.2f} + j{0[1]:.2f} ohm",
        "ct_ratio": "CT {:g}",
        "vt_ratio": "VT {:g}",
    }
    return (text.format(relay[key]) for key, text in phrases.items() if relay[key] is not None)


def _stroke_lines(found: dict[str, Any]) -> Iterator[str]:
    yield found["file"]
    yield f"  Strokes   {found['strokes']:,} to ground, {found['cloud_pulses']:,} in cloud"
    if found["first"]:
        yield f"  Period    {found['first']} to {found['last']}"
    for warning in found["warnings"]:
        yield f"  Warning   {warning['message']}"


def _route_line(route: dict[str, Any]) -> str:
    length = "" if route["length_km"] is None else f", {route['length_km']:.2f} km"
    return f"Route {route['line'] or route['file']}: {route['structures']:,} structures{length}"


def _line_line(line: dict[str, Any]) -> str:
    parts = [] if line["length_km"] is None else [f"{line['length_km']:.2f} km"]
    for sequence in "10":
        r_ohm, x_ohm = line[f"r{sequence}_ohm"], line[f"x{sequence}_ohm"]
        if r_ohm is not None and x_ohm is not None:
            parts.append(f"Z{sequence} {r_ohm:.2f} + j{x_ohm:.2f} ohm")
    return f"Line {line['name']}: {', '.join(parts)}"
