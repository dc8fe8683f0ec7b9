"""``faultspan simulate``: a chosen fault on your own line, as records or as a PMU stream."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ingest.assets.line_file import load_line
from ingest.errors import InputError
from ingest.records.c37118.server import StreamServer
from ingest.records.comtrade import write_comtrade
from locators.line import Line, Section
from locators.record import Record
from locators.result import FAULT_TYPES
from locators.study import (
    Conditions,
    Fault,
    Recording,
    Timeline,
    WaveRecording,
    simulate_records,
    simulate_waves,
)
from locators.study.settings import with_usual_charging

app = typer.Typer()

#: A PMU needs a longer fault than a relay does, to fit whole frames inside it.
CLEAR_S, STREAM_CLEAR_S = 0.07, 0.12


class Reclose(StrEnum):
    NONE = "none"
    HELD = "held"
    FAILED = "failed"


def _number(help_text: str, low: float, high: float | None = None) -> typer.models.OptionInfo:
    return Option(help=help_text, min=low, max=high)


@app.command("simulate")
def simulate(
    line: Annotated[Path, typer.Argument(help="The line file.")],
    km: Annotated[float, _number("Along the section, from its 'from' node.", 0)],
    fault_type: Annotated[str, Option("--type", help=" ".join(FAULT_TYPES))] = "AG",
    section: Annotated[str | None, Option(help="Needed if the line has several.")] = None,
    ohms: Annotated[float, _number("The fault's resistance.", 0, 1e4)] = 1.0,
    ground_ohms: Annotated[float, _number("For two phases and ground.", 0, 1e4)] = 0.0,
    load_angle: Annotated[float, _number("Degrees by which the first end leads.", -60, 60)] = 10.0,
    clear_ms: Annotated[float | None, _number("70, or 120 in a stream.", 10, 2000)] = None,
    reclose: Annotated[Reclose, Option(help="What follows the trip.")] = Reclose.NONE,
    samples_per_cycle: Annotated[int, Option(min=8, max=512)] = 32,
    noise: Annotated[float, _number("As a share of rated voltage and of 1 kA.", 0, 0.1)] = 0.0,
    waves: Annotated[bool, Option("--waves", help="Add 1 MHz travelling-wave records.")] = False,
    out: Annotated[Path, Option(help="The folder for the COMTRADE files.")] = Path(),
    stream: Annotated[
        int | None,
        Option(min=0, max=65535, metavar="PORT", help="Serve C37.118 on loopback, not files."),
    ] = None,
) -> None:
    """Write a simulated fault as COMTRADE files, one pair for each terminal."""
    physics = with_usual_charging(load_line(line))
    if fault_type.upper() not in FAULT_TYPES:
        raise typer.BadParameter(f"choose from {' '.join(FAULT_TYPES)}", param_hint="--type")
    faulted = _faulted_section(physics, section, km)
    usual_clear_s = CLEAR_S if stream is None else STREAM_CLEAR_S
    if waves and stream is not None:
        raise typer.BadParameter("a PMU stream carries no waves", param_hint="--waves")
    fault = Fault(fault_type.upper(), km, faulted.name, ohms, ground_ohms)
    timeline = Timeline(
        clear_s=clear_ms / 1e3 if clear_ms else usual_clear_s, reclose=reclose.value
    )
    start = datetime.now(UTC).replace(microsecond=0)
    records = simulate_records(
        physics,
        fault,
        Conditions(load_angle_deg=load_angle),
        timeline,
        Recording(
            start=start,
            samples_per_cycle=samples_per_cycle,
            noise=noise,
            pmu_frames_per_s=None if stream is None else physics.frequency_hz,
        ),
    )
    places = (f"{physics.distance_km(name, faulted, km):.2f} km from {name}" for name in records)
    typer.echo(f"{fault_type.upper()} fault, {', '.join(places)}.")
    if stream is None:
        _write(records, out)
    else:
        _serve(records.values(), stream)
    if waves:
        inception = start + timedelta(seconds=timeline.inception_s)
        _write(simulate_waves(physics, fault, WaveRecording(inception)), out)


def _faulted_section(line: Line, name: str | None, km: float) -> Section:
    names = [section.name for section in line.sections]
    if name not in names and (name or len(names) > 1):
        raise typer.BadParameter(f"choose from {', '.join(names)}", param_hint="--section")
    section = line.section(name or names[0])
    if km > section.length_km:
        cause = f"{section.name} is only {section.length_km:g} km long"
        raise typer.BadParameter(cause, param_hint="--km")
    return section


def _write(records: dict[str, Record], folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for number, (terminal, record) in enumerate(records.items(), start=1):
            # The number keeps apart terminals whose names differ only in what a path cannot hold.
            name = re.sub(r"[^\w-]+", "_", terminal)[:40] + "-TW" * record.is_wave
            stem = folder / f"simulated-{record.start:%Y%m%d-%H%M%S}-{number}-{name}"
            for suffix, data in write_comtrade(record).items():
                stem.with_suffix(suffix).write_bytes(data)
                typer.echo(stem.with_suffix(suffix))
    except OSError as error:
        raise InputError(str(folder), f"cannot be written: {error.strerror}") from error


def _serve(records: Iterable[Record], port: int) -> None:
    try:
        server = StreamServer(list(records), port)
    except OSError as error:
        raise typer.BadParameter(str(error.strerror), param_hint="--stream") from error
    with server:
        typer.echo(f"Serving C37.118 over TCP on 127.0.0.1:{server.port}, ID code 1.")
        typer.echo("Each client sees the fault 3 s after it connects. Ctrl-C stops.")
        server.wait()
