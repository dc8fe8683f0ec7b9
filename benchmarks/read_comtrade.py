"""Time reading a 64-channel, 20,000-sample COMTRADE file, against the ``comtrade`` package.

Exits 1 if faultspan is under 8 times as fast in ASCII, or slower in binary.
"""

import sys
import tempfile
import timeit
from datetime import UTC, datetime
from pathlib import Path

import comtrade
import numpy as np

from ingest.records import load_with_companions, read_records
from ingest.records.comtrade import write_comtrade
from locators.record import AnalogChannel, Record

CHANNELS, SAMPLES = 64, 20_000
LEAST_SPEED_UP = {"ASCII": 8, "BINARY": 1, "BINARY32": 1, "FLOAT32": 1}


def recorder_file() -> Record:
    """Two buses and fourteen bays, each with three phases and a neutral."""
    times_s = np.arange(SAMPLES) / 5760
    noise = np.random.default_rng(0).normal(0, 0.01, (CHANNELS, SAMPLES))
    channels = []
    for n in range(CHANNELS):
        bay, phase = divmod(n, 4)
        name, unit, peak = ("Bus {} V{}", "V", 187_800) if bay < 2 else ("Bay {} I{}", "A", 600)
        values = peak * (np.cos(2 * np.pi * (60 * times_s - phase / 3)) + noise[n])
        channels.append(AnalogChannel(name.format(bay + 1, "ABCN"[phase]), unit, values))
    start = datetime(2026, 1, 1, tzinfo=UTC)
    return Record("ALDER", "DFR", start, times_s, tuple(channels), frequency_hz=60)


def compare(record: Record, data_format: str, folder: Path) -> float:
    for suffix, data in write_comtrade(record, data_format).items():
        (folder / f"record{suffix}").write_bytes(data)
    path = folder / "record.cfg"
    ours = min(timeit.repeat(lambda: read_records(load_with_companions([path])), number=1))
    theirs = min(timeit.repeat(lambda: comtrade.load(str(path)), number=1, repeat=3))
    print(f"{data_format:9} {ours * 1e3:7.0f} ms {theirs * 1e3:7.0f} ms {theirs / ours:7.1f}x")
    return theirs / ours


def main() -> int:
    record = recorder_file()
    print(f"{'':9} {'faultspan':>10} {'comtrade':>10} {'speed-up':>8}")
    with tempfile.TemporaryDirectory() as folder:
        met = [compare(record, name, Path(folder)) >= n for name, n in LEAST_SPEED_UP.items()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
