"""The programs, besides Python, that some tests need. Without one, its tests are skipped."""

import os
import shutil
from collections import Counter
from pathlib import Path

import pytest

#: How to get each, for the summary at the end of a run.
INSTALL = {
    "Chromium": "apt install chromium, or .venv/bin/python -m playwright install chromium",
    "PostgreSQL": "apt install postgresql, or put its initdb on the PATH",
    "Redis": "apt install redis-server",
}
CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


def chromium(playwright):
    """Return ``CHROMIUM``, else one on the PATH, else the one that Playwright installs."""
    names = (os.environ.get("CHROMIUM", ""), *CHROMIUM_NAMES, playwright.chromium.executable_path)
    return _first("Chromium", names)


def redis_server():
    return _first("Redis", ["redis-server"])


def postgres_folder():
    names = ["initdb"]
    if shutil.which("pg_ctlcluster"):  # Debian puts only this wrapper on the PATH.
        installed = Path("/usr/lib/postgresql").glob("*/bin/initdb")
        names += sorted(installed, key=lambda path: float(path.parts[-3]), reverse=True)
    return Path(_first("PostgreSQL", names)).resolve().parent


def _first(program, names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(_reason(program))


def _reason(program):
    return f"{program} is not installed"


def skipped_summary(reports):
    """Yield lines that say which tests were skipped for want of a program, and how to get it."""
    for program, install in INSTALL.items():
        files = Counter(r.nodeid.partition("::")[0] for r in reports if _lacks(r, program))
        if files:
            yield f"Skipped {files.total()} that need {program}. To run them: {install}"
            yield from (f"  {count:3} in {path}" for path, count in sorted(files.items()))


def _lacks(report, program):
    return _reason(program) in str(report.longrepr)
