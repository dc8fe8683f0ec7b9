"""What each terminal's relay or PMU would record of a simulated disturbance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locators.arrays import Floats
from locators.line import Line, Recorder, Terminal
from locators.record import COMBINED_ROLES, PHASE_ROLES, AnalogChannel, Record, StatusChannel
from locators.study.scenario import Conditions, Fault, phase_volts
from locators.study.steady import ScenarioError
from locators.study.timeline import CHANNELS, FIRST_CURRENT, Period, Timeline, play

POST_FAULT_S = 0.1
#: Noise in the currents is a share of this.
NOISE_BASE_A = 1000.0
PMU_SAMPLES_PER_CYCLE = 48


@dataclass(frozen=True, eq=False)
class Recording:
    """How the terminals record. Each mapping is keyed by terminal name."""

    #: The true time of the first sample.
    start: datetime = datetime(2025, 1, 15, 3, 20, tzinfo=UTC)
    #: None runs until shortly after the last change.
    duration_s: float | None = None
    samples_per_cycle: float | Mapping[str, float] = 32
    #: How far each clock is ahead of true time.
    clock_offset_s: Mapping[str, float] = field(default_factory=dict)
    #: Standard deviation of white noise, as a share of nominal voltage and of 1 kA.
    noise: float = 0.0
    seed: int = 0
    #: If set, the records hold class P phasor frames at this rate, and not waveforms.
    pmu_frames_per_s: float | None = None
    #: The roles that a terminal records, such as ``("vab", "vbc", "ia")``; all if left out.
    channels: Mapping[str, Sequence[str]] = field(default_factory=dict)


def simulate_records(
    line: Line,
    fault: Fault | None,
    conditions: Conditions | None = None,
    timeline: Timeline | None = None,
    recording: Recording | None = None,
) -> dict[str, Record]:
    """Return one record per terminal, for a single case.

    The waveforms hold the fundamental and a decaying offset: no travelling waves, no arc, and
    no instrument transients.
    """
    timeline, recording = timeline or Timeline(), recording or Recording()
    periods = play(line, fault, conditions or Conditions(), timeline)
    last_change_s = max(periods[-1].start_s, timeline.inception_s)
    duration_s = recording.duration_s or last_change_s + POST_FAULT_S
    devices = [_Device(line, terminal, periods, recording) for terminal in line.terminals]
    trigger_s = timeline.inception_s if fault else None
    return {device.terminal.name: device.record(duration_s, trigger_s) for device in devices}


@dataclass(frozen=True, eq=False)
class _Device:
    line: Line
    terminal: Terminal
    periods: list[Period]
    recording: Recording

    @property
    def recorder(self) -> Recorder:
        return next(iter(self.terminal.recorders), Recorder(self.terminal.name, "SIM"))

    def record(self, duration_s: float, trigger_s: float | None) -> Record:
        recording, name = self.recording, self.terminal.name
        start = recording.start + timedelta(seconds=recording.clock_offset_s.get(name, 0.0))
        frames_per_s, first_s = recording.pmu_frames_per_s, 0.0
        if frames_per_s:
            # Frames fall on the device's own second.
            clock_s = start.microsecond * 1e-6
            first_s = np.ceil(clock_s * frames_per_s - 1e-6) / frames_per_s - clock_s
            times_s = np.arange(0, duration_s, 1 / frames_per_s)
            values = self._frames(first_s + times_s, clock_s)
        else:
            per_cycle = recording.samples_per_cycle
            per_cycle = per_cycle[name] if isinstance(per_cycle, Mapping) else per_cycle
            times_s = np.arange(0, duration_s, 1 / (per_cycle * self.line.frequency_hz))
            values = self._samples(times_s)
        analog = self._analog(values)
        return Record(
            station=self.recorder.station,
            device=self.recorder.device,
            start=start + timedelta(seconds=first_s),
            times_s=times_s,
            analog=tuple(analog.values()),
            status=(self._breaker_status(first_s + times_s),),
            roles={role: index for index, role in enumerate(analog)},
            kind="phasor" if frames_per_s else "waveform",
            filter_window_s=2 / self.line.frequency_hz if frames_per_s else None,
            frequency_hz=self.line.frequency_hz,
            trigger_s=None if frames_per_s else trigger_s,
        )

    def _period_at(self, times_s: Floats) -> NDArray[np.intp]:
        return np.searchsorted([period.start_s for period in self.periods[1:]], times_s, "right")

    def _samples(self, times_s: Floats) -> Floats:
        index = self.line.terminals.index(self.terminal)
        values = np.empty((CHANNELS, len(times_s)))
        current = self._period_at(times_s)
        for k, period in enumerate(self.periods):
            values[:, current == k] = period.values(times_s[current == k])[index]
        base = np.where(np.arange(CHANNELS) < FIRST_CURRENT, phase_volts(self.line), NOISE_BASE_A)
        random = np.random.default_rng([self.recording.seed, index])
        return values + self.recording.noise * base[:, None] * random.normal(size=values.shape)

    def _frames(self, times_s: Floats, clock_s: float) -> NDArray[Any]:
        """Apply a class P filter: a two-cycle triangle, centred on each frame's time."""
        cycles = np.arange(1 - PMU_SAMPLES_PER_CYCLE, PMU_SAMPLES_PER_CYCLE) / PMU_SAMPLES_PER_CYCLE
        weights = (1 - abs(cycles)) / PMU_SAMPLES_PER_CYCLE
        grid_s = times_s[:, None] + cycles / self.line.frequency_hz
        samples = self._samples(grid_s.ravel()).reshape(CHANNELS, *grid_s.shape)
        carrier = np.exp(-2j * np.pi * self.line.frequency_hz * (clock_s + grid_s))
        return np.sqrt(2) * (samples * carrier) @ weights

    def _analog(self, values: NDArray[Any]) -> dict[str, AnalogChannel]:
        names = self.recorder.channels
        channels = {
            role: AnalogChannel(
                names.get(role, role.upper()), "V" if role[0] == "v" else "A", row, role[1].upper()
            )
            for role, row in zip(PHASE_ROLES, values, strict=False)
        }
        index = self.line.terminals.index(self.terminal)
        if any(period.phasors[index, -1] for period in self.periods):
            name = names.get("parallel_3i0", "IN PARALLEL")
            channels["parallel_3i0"] = AnalogChannel(name, "A", values[-1], "N")
        if (wanted := self.recording.channels.get(self.terminal.name)) is None:
            return channels
        for role, weights in COMBINED_ROLES.items():
            row = np.array(weights) @ values[: len(PHASE_ROLES)]
            quantity, unit = ("V", "V") if any(weights[:FIRST_CURRENT]) else ("I", "A")
            phase = "N" if role.startswith("residual") else role[1:].upper()
            name = names.get(role, quantity + phase)
            channels[role] = AnalogChannel(name, unit, row, phase)
        if unknown := sorted(set(wanted) - set(channels)):
            raise ScenarioError(f"{self.terminal.name} has no channel {unknown[0]} to record")
        return {role: channels[role] for role in wanted}

    def _breaker_status(self, times_s: Floats) -> StatusChannel:
        """Return the 52A contact: true while all three poles are closed."""
        opened = [{name for name, _ in period.open_poles} for period in self.periods]
        closed = np.array([self.terminal.name not in names for names in opened])
        return StatusChannel("52A", closed[self._period_at(times_s)])
