"""A configuration and its samples, made into records in primary volts and amps."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ingest.records.cev_signal import is_filtered
from ingest.records.channels import CURRENTS, split_circuits
from ingest.records.comtrade.cff import Part
from ingest.records.comtrade.config import AnalogSpec, Config, parse_config
from ingest.records.comtrade.data import Samples, read_samples
from ingest.records.comtrade.synchrophasors import split_pmus
from ingest.records.comtrade.timing import sample_times_s
from ingest.records.phases import phase_sets
from ingest.records.phasors import join_pairs, part_named
from ingest.records.recorder import with_channels
from ingest.records.relay_report import Settings, header_settings, positive, relay_report
from ingest.records.relay_settings import with_likely_unit
from ingest.records.scale import with_flags_mended
from ingest.records.units import UnratedChannel, base_unit, unit_from_name
from ingest.records.waves import wave_circuits
from locators.arrays import Floats
from locators.record import AnalogChannel, Notice, Record, StatusChannel

_NO_UNIT = ("", "-", "none", "n/a")


def read_parts(parts: Mapping[str, Part]) -> list[Record]:
    """Read ``.cfg`` and ``.dat``, and ``.hdr`` and ``.inf`` where there are any."""
    cfg, dat = parts[".cfg"], parts[".dat"]
    config = parse_config(cfg.filename, cfg.data, cfg.first_line)
    samples = read_samples(dat.filename, dat.data, config, dat.first_line)
    times_s, jumps = sample_times_s(dat.filename, config, samples)
    record = Record(
        station=config.station,
        device=config.device,
        start=config.start,
        start_ns=config.start_ns,
        times_s=times_s,
        analog=tuple(map(_primary, config.analog, samples.analog)),
        status=tuple(map(StatusChannel, config.status, samples.status)),
        frequency_hz=config.frequency_hz,
        trigger_s=config.trigger_s,
        warnings=config.warnings + jumps + _length_notices(dat.filename, config, samples),
        filename=cfg.filename,
    )
    if record.is_wave:
        return wave_circuits(record)
    settings = header_settings(parts[".hdr"].data) if ".hdr" in parts else {}
    record = _as_phasors(record)
    if record.kind == "phasor":
        circuits = [circuit for pmu in split_pmus(record) for circuit in split_circuits(pmu)]
    else:
        unapplied = {n: s.ratio for n, s in enumerate(config.analog) if s.ratio and not s.secondary}
        applied = {n: s.ratio for n, s in enumerate(config.analog) if s.ratio and s.secondary}
        circuits = [with_flags_mended(c, unapplied, applied) for c in split_circuits(record)]
        circuits = _line_circuit(circuits, settings)
    return [_with_relay(_with_kind(c, settings), config, settings) for c in circuits]


def _with_kind(record: Record, settings: Settings) -> Record:
    """SEL's software converts event reports to COMTRADE, filtered ones too."""
    per_cycle = int(positive(settings, "SAM/CYC_A") or 0)
    currents = [channel.values for role in CURRENTS if (channel := record.channel(role))]
    if not per_cycle or record.kind != "waveform" or not is_filtered(currents, per_cycle):
        return record
    return replace(record, kind="filtered", filter_window_s=1 / (record.frequency_hz or 60))


def _as_phasors(record: Record) -> Record:
    """Join magnitudes and angles, unless they only accompany a relay's waveforms."""
    if any(phase_sets(record.analog, unit) for unit in "VA") and _samples_per_cycle(record) > 4.5:
        return record
    channels = join_pairs(record.filename, record.analog)
    if not any(c.unit in ("V", "A") and np.iscomplexobj(c.values) for c in channels):
        return record
    return replace(record, analog=tuple(channels), kind="phasor")


def _samples_per_cycle(record: Record) -> float:
    return 1 / float(np.diff(record.times_s).min()) / (record.frequency_hz or 50)


def _line_circuit(circuits: list[Record], settings: Settings) -> list[Record]:
    """An SEL relay with two CT inputs says which feed the line: W, X or both."""
    windings = {"IW": "W", "IX": "X", "COMB": "WX"}.get(settings.get("LINEI", ""))
    first = circuits[0]
    names = {channel.name for channel in first.analog}
    if not windings or "IA" in names or not {f"I{p}{w}" for p in "ABC" for w in "WX"} <= names:
        return circuits
    channels = {f"i{p.lower()}": " + ".join(f"I{p}{w}" for w in windings) for p in "ABC"}
    if {"VAY", "VBY", "VCY"} <= names:
        channels |= {f"v{p.lower()}": f"V{p}Y" for p in "ABC"}
    return [with_channels(first, channels)]


def _with_relay(record: Record, config: Config, settings: Settings) -> Record:
    if not settings:
        return record
    ratios = {spec.name: spec.ratio for spec in config.analog}
    channels = (record.channel("ia"), record.channel("va"))
    stated = tuple(ratios.get(channel.name) if channel else None for channel in channels)
    return with_likely_unit(replace(record, relay=relay_report(settings, stated)))


def _primary(spec: AnalogSpec, values: Floats) -> AnalogChannel:
    stated = spec.unit.lower() not in _NO_UNIT
    unit, factor = base_unit(spec.unit if stated else _unit_from_name(spec.name))
    if spec.secondary and spec.ratio:
        factor *= spec.ratio
    values *= spec.gain * factor
    if spec.offset:
        values += spec.offset * factor
    if not -1e30 < values.min() <= values.max() < 1e30:
        values[~(np.abs(values) < 1e30)] = np.nan
    kind = UnratedChannel if spec.ratio is None and unit in ("V", "A") else AnalogChannel
    return kind(spec.name, unit, values, spec.phase, spec.circuit, spec.skew_s)


def _unit_from_name(name: str) -> str:
    if re.fullmatch("E[abc]", name, re.IGNORECASE):  # PSCAD's voltmeters.
        return "V"
    if len(name) <= 4:
        return {"I": "A", "U": "V", "V": "V"}.get(name[:1].upper(), "")
    # The part of a phasor gets its unit when it is joined to the other.
    return "" if part_named(name) else unit_from_name(name)


def _length_notices(filename: str, config: Config, samples: Samples) -> tuple[Notice, ...]:
    found, declared = samples.rows_in_file, config.samples
    counts = f"{filename} holds {found:,} samples where its configuration says {declared:,}"
    if found < declared:
        return (Notice("record_cut", f"{counts}. Those were used; fetch the record again."),)
    if declared and found > declared + 1:
        used = len(samples.numbers)
        rest = "All were used" if used == found else f"Those after {used:,} do not follow on"
        return (Notice("record_longer", f"{counts}. {rest}."),)
    return ()
