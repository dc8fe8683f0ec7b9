"""Configuration frames 1, 2 and 3, which say how to read the data frames."""

import struct
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ingest.records.c37118.frames import Frame, FrameError, Kind
from ingest.text import decode

POLAR, FLOAT_PHASORS, FLOAT_ANALOGS, FLOAT_FREQUENCY = 1, 2, 4, 8
#: A phasor's component, by its code in configuration frame 3.
COMPONENTS = ("0", "+", "-", "", "A", "B", "C", "")
_ONLY_FRAGMENT, _FIRST_FRAGMENT, _LAST_FRAGMENT = 0, 1, 0xFFFF
_MOST_FRAGMENTS = 64


@dataclass(frozen=True)
class PhasorSpec:
    name: str
    unit: str
    scale: complex
    component: str = ""


@dataclass(frozen=True)
class PmuConfig:
    station: str
    idcode: int
    format: int
    phasors: tuple[PhasorSpec, ...]
    #: Each one's name, scale and offset.
    analogs: tuple[tuple[str, float, float], ...]
    digitals: tuple[str, ...]
    frequency_hz: float
    window_s: float | None = None
    #: The PMU counts the changes to its configuration.
    changes: int = field(default=0, compare=False)

    def block_type(self) -> np.dtype[Any]:
        def number(flag: int) -> str:
            return ">f4" if self.format & flag else ">i2"

        return np.dtype(
            [
                ("stat", ">u2"),
                ("phasors", number(FLOAT_PHASORS), (len(self.phasors), 2)),
                ("frequency", number(FLOAT_FREQUENCY), (2,)),
                ("analogs", number(FLOAT_ANALOGS), (len(self.analogs),)),
                ("digitals", ">u2", (len(self.digitals) // 16,)),
            ]
        )


@dataclass(frozen=True)
class StreamConfig:
    idcode: int
    time_base: int
    pmus: tuple[PmuConfig, ...]
    frames_per_s: float

    @cached_property
    def frame_type(self) -> np.dtype[Any]:
        blocks = [(f"pmu{n}", pmu.block_type()) for n, pmu in enumerate(self.pmus)]
        head = [("head", "V6"), ("second", ">u4"), ("fraction", ">u4")]
        return np.dtype([*head, *blocks, ("check", ">u2")])

    def describes(self, frame: Frame) -> bool:
        return frame.idcode == self.idcode and len(frame.raw) == self.frame_type.itemsize

    def restates(self, other: "StreamConfig") -> bool:
        """Tell whether both describe the same data frames, of the same unchanged PMUs."""
        mine, theirs = (
            (c.time_base, c.frame_type, [(p.idcode, p.format, p.changes) for p in c.pmus])
            for c in (self, other)
        )
        return mine == theirs


class ConfigReader:
    """Reads configuration frames in turn, joining a frame 3 that was sent in fragments."""

    def __init__(self) -> None:
        self._fragments: list[Frame] = []
        self._from_frame_3: dict[int, StreamConfig] = {}
        #: The frames that made up the last configuration read.
        self.raw = b""

    def read(self, frame: Frame) -> StreamConfig | None:
        if frame.kind not in (Kind.CONFIG_1, Kind.CONFIG_2, Kind.CONFIG_3):
            return None
        frames, body = [frame], frame.body
        if frame.kind == Kind.CONFIG_3:
            index = int.from_bytes(body[:2])
            earlier = self._fragments[-_MOST_FRAGMENTS:] if index > _FIRST_FRAGMENT else []
            frames = self._fragments = [*earlier, frame]
            if index not in (_ONLY_FRAGMENT, _LAST_FRAGMENT):
                return None
            body = b"".join(fragment.body[2:] for fragment in frames)
        config = _parse(_Fields(body), frame)
        fuller = self._from_frame_3.get(frame.idcode)
        if frame.kind == Kind.CONFIG_3:
            self._from_frame_3[frame.idcode] = config
        elif fuller and config.restates(fuller):
            # Frame 2 would lose the filter's length and each phasor's phase.
            return None
        elif frame.kind == Kind.CONFIG_2:
            self._from_frame_3.pop(frame.idcode, None)
        self.raw = b"".join(fragment.raw for fragment in frames)
        return config


class _Fields:
    def __init__(self, body: bytes) -> None:
        self.body, self.position = body, 0

    def take(self, layout: str) -> tuple[Any, ...]:
        try:
            values = struct.unpack_from(f">{layout}", self.body, self.position)
        except struct.error as error:
            raise FrameError("a configuration frame is shorter than its counts imply") from error
        self.position += struct.calcsize(f">{layout}")
        return values

    def name(self, counted: bool) -> str:
        (raw,) = self.take(f"{self.take('B')[0] if counted else 16}s")
        return decode(raw.partition(b"\0")[0]).strip()


def _parse(fields: _Fields, frame: Frame) -> StreamConfig:
    time_base, count = fields.take("IH")
    pmus = tuple(_pmu(fields, frame.kind == Kind.CONFIG_3) for _ in range(count))
    (rate,) = fields.take("h")
    if not time_base & 0xFFFFFF or not pmus:
        raise FrameError("a configuration frame has no time base or no PMU")
    return StreamConfig(frame.idcode, time_base & 0xFFFFFF, pmus, rate if rate >= 0 else -1 / rate)


def _pmu(fields: _Fields, third: bool) -> PmuConfig:
    station = fields.name(third)
    idcode, data_format, phasors, analogs, words = fields.take("H16x4H" if third else "5H")
    phasor_names, analog_names, digitals = (
        [fields.name(third) for _ in range(count)] for count in (phasors, analogs, 16 * words)
    )
    window_us = 0
    if third:
        specs = [_phasor_3(name, *fields.take("2xBxff")) for name in phasor_names]
        scaled = [(name, fields.take("f")[0], fields.take("f")[0]) for name in analog_names]
        (window_us,) = fields.take(f"{4 * words}x13xi4x")
    else:
        specs = [_phasor_2(name, data_format, *fields.take("I")) for name in phasor_names]
        scaled = [(name, 1.0, 0.0) for name in analog_names]
        fields.take(f"{4 * (analogs + words)}x")
    nominal, changes = fields.take("HH")
    return PmuConfig(
        station=station or f"PMU {idcode}",
        idcode=idcode,
        format=data_format,
        phasors=tuple(specs),
        analogs=tuple(scaled),
        digitals=tuple(digitals),
        frequency_hz=50.0 if nominal & 1 else 60.0,
        window_s=window_us / 1e6 if window_us > 0 else None,
        changes=changes,
    )


def _phasor_2(name: str, data_format: int, unit: int) -> PhasorSpec:
    scale = 1.0 if data_format & FLOAT_PHASORS else (unit & 0xFFFFFF) * 1e-5
    return PhasorSpec(name, "A" if unit >> 24 else "V", scale)


def _phasor_3(name: str, kind: int, scale: float, angle_rad: float) -> PhasorSpec:
    turned = complex(scale * np.exp(-1j * angle_rad))
    return PhasorSpec(name, "A" if kind & 8 else "V", turned, COMPONENTS[kind & 7])
