"""How long locating takes on one core: ``python -m benchmarks.locate``."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path
from statistics import median

import numpy as np
import yaml

from benchmarks.simulated_lines import random_fault, random_line
from ingest.assets.line_file import line_to_dict
from ingest.records.comtrade import write_comtrade
from locators.locate import locate
from locators.study import Recording, simulate_records

EVENTS = 40


def seconds(action, *arguments, **options):
    began = time.perf_counter()
    action(*arguments, **options)
    return time.perf_counter() - began


def event(kind, seed, **recording):
    rng = np.random.default_rng(seed)
    line = random_line(kind, rng)
    recording = Recording(noise=1e-3, seed=seed, **recording)
    return line, simulate_records(line, random_fault(line, rng), recording=recording)


def warm():
    for label, kind, ends in (
        ("one end", "plain", 1),
        ("two terminals", "plain", 2),
        ("three terminals", "tee", 3),
        ("three terminals, two records", "tee", 2),
    ):
        times = []
        for seed in range(EVENTS):
            line, records = event(kind, seed)
            times.append(seconds(locate, line, dict(list(records.items())[:ends])))
        print(
            f"{label:30} median {median(times) * 1e3:4.0f} ms, slowest {max(times) * 1e3:4.0f} ms"
        )


def cold():
    line, records = event("plain", 0)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "line.yaml").write_text(yaml.safe_dump(line_to_dict(line)))
        for name, record in records.items():
            for suffix, data in write_comtrade(record).items():
                Path(folder, name + suffix).write_bytes(data)
        files = [f"{name}={name}.cfg" for name in records]
        command = [sys.executable, "-m", "faultspan", "locate", "line.yaml", *files]
        options = {"cwd": folder, "check": True, "capture_output": True}
        times = [seconds(subprocess.run, command, **options) for _ in range(9)]
    print(f"{'cold faultspan locate':30} median {median(times) * 1e3:4.0f} ms")


def long_records():
    for duration_s in (1, 10):
        line, records = event("plain", 0, duration_s=duration_s, samples_per_cycle=256)
        took_s = median(seconds(locate, line, records) for _ in range(5))
        tracemalloc.start()
        locate(line, records)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        label = f"two {duration_s} s records at 15 kHz"
        print(f"{label:30} median {took_s * 1e3:4.0f} ms, peak {peak_mb:.1f} MB")


if __name__ == "__main__":
    warm()
    cold()
    long_records()
