"""What the first release stored opens whole, and the upgrade changes and announces nothing."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing, nullcontext
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.server import Installation
from tests.services import empty_database

pytestmark = pytest.mark.process
HERE = Path(__file__).parent
#: Django's own bookkeeping grows with the apps, and a backup leaves it out.
NOT_DATA = ("auth_", "django_", "sqlite_")


def rows_in(path):
    with closing(sqlite3.connect(path)) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        counts = {
            name: database.execute(f'SELECT COUNT(*) FROM "{name}"').fetchone()[0]
            for (name,) in tables
        }
    return {name: count for name, count in counts.items() if not name.startswith(NOT_DATA)}


@pytest.mark.parametrize("way", ["data folder", "backup", "backup into PostgreSQL"])
def test_the_releases_data_open_whole(tmp_path, way):
    old = tmp_path / "old"
    ZipFile(HERE / "release-1.zip").extractall(old)
    events, rows = (
        json.loads((old / "events.json").read_text()),
        rows_in(old / "data/faultspan.sqlite3"),
    )

    with empty_database() if "PostgreSQL" in way else nullcontext("") as url:
        site = Installation(old if way == "data folder" else tmp_path / "new", DATABASE_URL=url)
        step = ["migrate"] if way == "data folder" else ["restore", old / "backup.zip"]
        site.run(*step, check=True)
        command = [sys.executable, "-m", "tests.upgrade.report"]
        report = subprocess.check_output(command, env=site.env, cwd=HERE.parent.parent)
    upgraded, worked = json.loads(report)

    for was, now in zip(events, upgraded["events"], strict=True):
        # The state is its line's now, and the address is this installation's.
        kept = was.keys() - {"line_state", "page_url"}
        assert {key: now[key] for key in kept} == {key: was[key] for key in kept}
        assert (now["line_state"], now["historical"]) == ("out", False)
    shared = rows.keys() & upgraded["rows"].keys()
    assert {t: upgraded["rows"][t] for t in shared} == {t: rows[t] for t in shared}
    assert upgraded["files_open"]

    # The late end joins its event, and the two faults that were taken for one stay as they were.
    assert (upgraded["records"], worked["records"]) == ([2, 0, 4, 1], [2, 0, 4, 2])
    assert worked["events"][:-1] == upgraded["events"][:-1]
    assert len(worked["events"][-1]["location"]["ends"]) == 2
    assert worked["failed"] == upgraded["failed"]
