"""Writes ``release-1.zip``: a data folder, its backup, and its events as the API gave them.

Run it in a checkout of the first release, 227c2f1, with the zip's path as the argument.
"""

import json
import os
import sqlite3
import sys
import tempfile
from contextlib import closing
from datetime import timedelta
from importlib import import_module
from pathlib import Path
from zipfile import ZIP_LZMA, ZipFile

import django

folder = Path(tempfile.mkdtemp())
os.environ |= {
    "DJANGO_SETTINGS_MODULE": "faultspan.settings",
    "FAULTSPAN_DATA_DIR": str(folder / "data"),
    "FAULTSPAN_SECRET_KEY": "for the upgrade test only " * 3,
}
sys.path.insert(0, "")
django.setup()


def release(name):
    return import_module(name if name.startswith("tests") else f"faultspan.{name}")


def send(*file_sets):
    release("events.intake").accept_files([item for each in file_sets for item in each.items()])


factories = release("tests.factories")
release("runtime.schema").migrate()
made = release("tests.everything").make_everything()
made.endpoint.secret = "whsec_" + "A" * 44
made.endpoint.is_active = False
made.endpoint.save()
release("jobs.models").Job.objects.filter(queue="deliveries").delete()
made.target.is_active = False
made.target.save()


def fault(minutes, km, kind):
    start = factories.START + timedelta(minutes=minutes)
    options = {"fault_type": kind, "samples_per_cycle": 16}
    return factories.fault_files(made.line.to_physics(), km, start, **options)


# Two faults within the window, which that release took for one; then a record of one end.
send(*fault(120, 20, "AG").values(), *fault(120.2, 70, "BG").values())
send(fault(240, 55, "CA")["ALDER"])
release("jobs.running").run_inline()
made.target.is_active = True
made.target.save()
serializer = release("api.resources.events").EventSerializer
events = serializer(release("events.models").Event.objects.order_by("id"), many=True).data

# Work that was still queued when it stopped: the last fault's other end, in halves.
for name, data in fault(240, 55, "CA")["BIRCH"].items():
    send({name: data})
release("events.tasks").suggest_merges.enqueue(event_id=events[-1]["id"])

release("operations.backup.saving").back_up(folder / "backup.zip")
django.db.connection.close()
with closing(sqlite3.connect(folder / "data/faultspan.sqlite3")) as database:
    database.execute("VACUUM")
with ZipFile(sys.argv[1], "w", ZIP_LZMA) as archive:
    archive.writestr("events.json", json.dumps(events, default=str))
    for path in sorted(folder.rglob("*")):
        if path.is_file() and "broker" not in path.name and path.suffix != ".lock":
            archive.write(path, path.relative_to(folder))
