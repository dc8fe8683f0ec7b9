"""Read and locate a pair of travelling-wave records, of a million samples each and of ten.

Each size runs in a process of its own, so that its peak memory is its own, imports included.
Run it from the checkout: python -m benchmarks.waves
"""

import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from faultspan.offline import locate_files
from ingest.records.comtrade import write_comtrade
from ingest.records.comtrade.writer import DataFormat
from locators.study import Fault, WaveRecording, simulate_waves
from tests.locators.study.lines import PLAIN

RATE_HZ, FAULT_KM, REPEATS = 5e6, 37.0, 3
SIZES: list[tuple[DataFormat, int]] = [("BINARY", 10**6), ("BINARY", 10**7), ("ASCII", 10**6)]


def write(folder: Path, data_format: DataFormat, samples: int) -> None:
    duration_s = samples / RATE_HZ
    recording = WaveRecording(rate_hz=RATE_HZ, before_s=0.7 * duration_s, duration_s=duration_s)
    for name, record in simulate_waves(PLAIN, Fault("AG", FAULT_KM), recording).items():
        for suffix, data in write_comtrade(record, data_format).items():
            (folder / name).with_suffix(suffix).write_bytes(data)


def measure(folder: Path) -> tuple[float, float, float, float]:
    """Return the best wall and CPU seconds, the peak megabytes and the error in metres."""
    walls_s, cpus_s = [], []
    for _ in range(REPEATS):
        wall_s, cpu_s = time.perf_counter(), time.process_time()
        result = locate_files(PLAIN, folder.glob("*.cfg"))
        walls_s.append(time.perf_counter() - wall_s)
        cpus_s.append(time.process_time() - cpu_s)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return min(walls_s), min(cpus_s), peak_mb, 1000 * abs(result.distances_km["S"] - FAULT_KM)


def main() -> None:
    for data_format, samples in SIZES:
        with (
            tempfile.TemporaryDirectory() as folder,
            ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
        ):
            pool.submit(write, Path(folder), data_format, samples).result()
            wall_s, cpu_s, peak_mb, error_m = pool.submit(measure, Path(folder)).result()
        print(
            f"{data_format:6} 2 × {samples:>10,} samples: {wall_s:.2f} s ({cpu_s:.2f} s of CPU), "
            f"{peak_mb:,.0f} MB, {error_m:.0f} m out"
        )


if __name__ == "__main__":
    main()
