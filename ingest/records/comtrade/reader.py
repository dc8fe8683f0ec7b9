"""A configuration and its samples, made into records in primary volts and amps."""

from collections.abc import Mapping

import numpy as np

from ingest.records.channels import split_circuits
from ingest.records.comtrade.cff import Part
from ingest.records.comtrade.config import AnalogSpec, Config, parse_config
from ingest.records.comtrade.data import Samples, read_samples
from ingest.records.comtrade.timing import sample_times_s
from ingest.records.units import UnratedChannel, base_unit
from locators.arrays import Floats
from locators.record import AnalogChannel, Notice, Record, StatusChannel


def read_parts(parts: Mapping[str, Part]) -> list[Record]:
    """Read ``.cfg`` and ``.dat``, and ``.hdr`` and ``.inf`` where there are any."""
    cfg, dat = parts[".cfg"], parts[".dat"]
    config = parse_config(cfg.filename, cfg.data, cfg.first_line)
    samples = read_samples(dat.filename, dat.data, config, dat.first_line)
    record = Record(
        station=config.station,
        device=config.device,
        start=config.start,
        times_s=sample_times_s(dat.filename, config, samples),
        analog=tuple(map(_primary, config.analog, samples.analog)),
        status=tuple(map(StatusChannel, config.status, samples.status)),
        frequency_hz=config.frequency_hz,
        trigger_s=config.trigger_s,
        warnings=config.warnings + _length_notices(dat.filename, config, samples),
        filename=cfg.filename,
    )
    return split_circuits(record)


def _primary(spec: AnalogSpec, values: Floats) -> AnalogChannel:
    unit, factor = base_unit(spec.unit or _unit_from_name(spec.name))
    if spec.secondary and spec.ratio:
        factor *= spec.ratio
    values *= spec.gain * factor
    values += spec.offset * factor
    values[~(np.abs(values) < 1e30)] = np.nan
    kind = UnratedChannel if spec.ratio is None and unit in ("V", "A") else AnalogChannel
    return kind(spec.name, unit, values, spec.phase, spec.circuit, spec.skew_s)


def _unit_from_name(name: str) -> str:
    return {"I": "A", "U": "V", "V": "V"}.get(name[:1].upper(), "") if len(name) <= 4 else ""


def _length_notices(filename: str, config: Config, samples: Samples) -> tuple[Notice, ...]:
    found, declared = samples.rows_in_file, config.samples
    counts = f"{filename} holds {found:,} samples where its configuration says {declared:,}"
    if found < declared:
        return (Notice("record_cut", f"{counts}. Those were used; fetch the record again."),)
    if declared and found > declared + 1:
        return (Notice("record_longer", f"{counts}. The rest were left out."),)
    return ()
