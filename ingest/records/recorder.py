"""Applying what the line file says of a recorder: its channels, ratios and time zone."""

import re
from collections.abc import Mapping
from dataclasses import replace
from unicodedata import normalize
from zoneinfo import ZoneInfo

from ingest.errors import InputError
from ingest.records.channels import CURRENTS, VOLTAGE_GUESSED, VOLTAGES, swing
from ingest.records.units import UnratedChannel
from ingest.text import other_readings
from locators.line import Recorder
from locators.record import COMBINED_ROLES, ROLES, AnalogChannel, Record

#: No VT or CT secondary reaches these peaks.
SECONDARY_PEAK = {"V": 1000.0, "A": 400.0}


class ChannelsUnclear(InputError):
    """The record is readable, but someone must say which channels are the line's."""


def name_key(name: str) -> str:
    """Return a station, device or channel name without letter case and spaces."""
    return "".join(name.split()).casefold()


def name_keys(name: str) -> set[str]:
    """Return the keys that a name in a file may have, whichever encoding the file is in."""
    spellings = (name, normalize("NFC", name), normalize("NFD", name), *other_readings(name))
    return set(map(name_key, spellings))


def apply_recorder(record: Record, recorder: Recorder) -> Record:
    record = _as_the_recorder_spells(record, recorder)
    recorder = replace(recorder, channels=_channels_for(record, recorder.channels))
    record = _with_ratios(record, recorder)
    return with_zone(with_channels(record, recorder.channels), recorder)


def with_zone(record: Record, recorder: Recorder) -> Record:
    if recorder.time_zone and record.start.tzinfo is None:
        return replace(record, start=record.start.replace(tzinfo=ZoneInfo(recorder.time_zone)))
    return record


def with_channels(record: Record, channels: Mapping[str, str]) -> Record:
    """Return the record with these roles given to these channels, and its other guesses kept.

    A name may be a sum such as ``IAW + IAX`` or ``-IA``; an empty one clears the role.
    """
    analog, roles = list(record.analog), dict(record.roles)
    for role, name in channels.items():
        if role not in ROLES:
            raise ChannelsUnclear(record.filename, f"{role} is not one of {', '.join(ROLES)}")
        if not name:
            roles.pop(role, None)
        elif (index := channel_index(record, name, role)) is not None:
            roles[role] = index
        else:
            roles[role] = len(analog)
            analog.append(_summed(record, role, name))
    # A sum of phases was guessed only to stand in for phases that have now been named.
    for role in COMBINED_ROLES.keys() - channels.keys():
        if roles.keys() >= set(VOLTAGES if "v" in role else CURRENTS):
            roles.pop(role, None)
    settled = VOLTAGE_GUESSED if "va" in channels else None
    warnings = tuple(notice for notice in record.warnings if notice.code != settled)
    return replace(record, analog=tuple(analog), roles=roles, warnings=warnings)


def channel_index(record: Record, name: str, role: str = "") -> int | None:
    """Find a channel by name or, where names repeat, by its number written as ``#7``."""
    key = name_key(name)
    named = [i for i, channel in enumerate(record.analog) if name_key(channel.name) == key]
    if not named:
        keys = name_keys(name) | {key.removeprefix(f"{name_key(record.station)}:")}
        named = [i for i, channel in enumerate(record.analog) if name_key(channel.name) in keys]
    if named:
        return record.roles[role] if record.roles.get(role) in named else named[0]
    if re.fullmatch(r"#[0-9]{1,5}", key) and 0 < int(key[1:]) <= len(record.analog):
        return int(key[1:]) - 1
    return None


def looks_secondary(record: Record, unit: str) -> bool:
    """Tell whether the voltages (``V``) or currents (``A``) have no ratio and are small."""
    channels = [record.analog[i] for i in record.roles.values() if record.analog[i].unit == unit]
    unrated = bool(channels) and all(isinstance(c, UnratedChannel) for c in channels)
    return unrated and 0 < max(map(swing, channels)) < SECONDARY_PEAK[unit]


def _as_the_recorder_spells(record: Record, recorder: Recorder) -> Record:
    """Mend the names of a file whose encoding was guessed wrongly."""
    station, device = (
        listed if name_key(listed) in name_keys(read) - {name_key(read)} else read
        for listed, read in ((recorder.station, record.station), (recorder.device, record.device))
    )
    return replace(record, station=station, device=device)


def _channels_for(record: Record, channels: Mapping[str, str]) -> dict[str, str]:
    """A device may write its voltages and its currents to different files."""
    held = {channel.unit for channel in record.analog} & {"V", "A"}
    return {
        role: name
        for role, name in channels.items()
        if held != {"A" if "v" in role else "V"} or channel_index(record, name) is not None
    }


def _summed(record: Record, role: str, expression: str) -> AnalogChannel:
    terms = []
    for term in re.sub(r"\s-\s", "+-", expression).split("+"):
        name = term.strip().removeprefix("-")
        if (index := channel_index(record, name)) is None:
            known = ", ".join(channel.name for channel in record.analog[:40])
            cause = f"there is no channel {name.strip()!r} for {role}; the file has {known}"
            raise ChannelsUnclear(record.filename, cause)
        terms.append((-1 if term.strip().startswith("-") else 1, record.analog[index]))
    values = sum(sign * channel.values for sign, channel in terms)
    return replace(terms[0][1], name=expression, values=values)  # type: ignore[arg-type]


def _with_ratios(record: Record, recorder: Recorder) -> Record:
    """The recorder's ratios come first; the relay's own serve where its volts are secondary."""
    chosen = with_channels(record, recorder.channels)
    relay = record.relay if looks_secondary(chosen, "V") else None
    if recorder.vt_ratio and "va" in chosen.roles and not looks_secondary(chosen, "V"):
        # The volts need no ratio, so a small current is a light load.
        return record
    given = {
        "V": recorder.vt_ratio or (relay.vt_ratio if relay else None),
        "A": recorder.ct_ratio or (relay.ct_ratio if relay else None),
    }
    ratios = {unit: r for unit, r in given.items() if r and looks_secondary(chosen, unit)}
    analog = tuple(
        AnalogChannel(c.name, c.unit, c.values * ratios[c.unit], c.phase, c.circuit, c.skew_s)
        if isinstance(c, UnratedChannel) and c.unit in ratios
        else c
        for c in record.analog
    )
    return replace(record, analog=analog)
