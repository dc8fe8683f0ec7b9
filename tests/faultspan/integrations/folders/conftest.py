import os
import time

import pytest

from faultspan.events.models import Upload
from faultspan.integrations.folders.models import Folder
from faultspan.integrations.folders.scanner import Scanner
from faultspan.integrations.folders.services import save_folder
from tests.factories import fault_files, physics_line


class Share:
    """A watched folder, scanned by hand on a clock that the test moves."""

    def __init__(self, path, **fields):
        self.path, self.now_s = path, 0
        path.mkdir(exist_ok=True)
        self.folder = save_folder(Folder(name="Relays", path=str(path), **fields), None)
        self.restart()

    def restart(self):
        self.folder.refresh_from_db()
        self.scanner = Scanner(self.folder, lambda: self.now_s)

    def write(self, files):
        for name, data in files.items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).write_bytes(data)
            os.utime(self.path / name, ns=(time.time_ns(),) * 2)  # Finer than the kernel's tick.

    def scan(self, after_s=0):
        self.now_s += after_s
        return self.scanner.scan()

    def settle(self):
        self.scan()
        return self.scan(self.folder.settle_s)

    def uploads(self):
        return [sorted(f.name for f in row.files.all()) for row in Upload.objects.order_by("pk")]


@pytest.fixture
def watch(db, tmp_path):
    return lambda **fields: Share(tmp_path / "share", **fields)


@pytest.fixture
def share(watch):
    return watch()


@pytest.fixture(scope="session")
def ends():
    """The .cfg and .dat from each end of a fault at 41.3 km, by suffix."""
    files = fault_files(physics_line())
    return {end: {name[-4:]: data for name, data in pair.items()} for end, pair in files.items()}
