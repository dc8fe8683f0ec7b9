import errno
import json
import pickle
import shutil
import subprocess
import sys
import threading
from contextlib import nullcontext
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.db import connection
from django.db.models.functions import Now

import faultspan.dispatch.migrations
from faultspan.accounts.models import User
from faultspan.errors import Refused
from faultspan.events.models import storage_name
from faultspan.events.receiving.intake import accept_files
from faultspan.jobs.models import Lease
from faultspan.operations.backup import archive, tables
from faultspan.operations.backup.restoring import restore
from faultspan.operations.backup.saving import back_up
from tests.everything import make_everything
from tests.factories import make_line, make_user
from tests.faultspan.dispatch.factories import make_crew
from tests.faultspan.operations import contents
from tests.server import Installation
from tests.services import empty_database

LATER_MIGRATION = """
from django.db import migrations, models

def shout(apps, editor):
    apps.get_model("dispatch", "Crew").objects.update(title=models.functions.Upper("title"))

class Migration(migrations.Migration):
    dependencies = [("dispatch", "{last}")]
    operations = [migrations.RenameField("crew", "name", "title"), migrations.RunPython(shout)]
"""


@pytest.fixture(autouse=True)
def _committed_and_idle(transactional_db, own_files, monkeypatch):
    monkeypatch.setattr("faultspan.jobs.registry._wake", lambda queue: None)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "backup.zip"


@pytest.fixture
def small(path):
    """A backup of one file, made of an installation that has since been emptied."""
    upload = accept_files([("x.cev", b"a record")])
    back_up(path)
    with connection.cursor() as cursor:
        for table in ("events_storedfile", "events_upload", "events_change"):
            cursor.execute(f"DELETE FROM {table}")
    return upload


def succeed(site, *arguments):
    done = site.run(*arguments)
    assert done.returncode == 0, done.stderr


def python(site, *arguments):
    env = {"DJANGO_SETTINGS_MODULE": "faultspan.settings"} | site.env
    done = subprocess.run([sys.executable, *arguments], env=env, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def rewrite(path, change):
    with ZipFile(path) as zipped:
        members = {name: zipped.read(name) for name in zipped.namelist()}
    manifest = json.loads(members.pop(archive.MANIFEST))
    change(members, manifest)
    with ZipFile(path, "w") as zipped:
        for name, data in (members | {archive.MANIFEST: json.dumps(manifest)}).items():
            zipped.writestr(name, data)


@pytest.mark.process
def test_everything_survives_a_move_to_postgresql_and_s3_and_back(path, tmp_path, bucket):
    make_everything()
    rows, files = contents.rows(), contents.files()
    assert {label for label in rows if not rows[label]} == tables.LEFT_OUT
    back_up(path)

    with empty_database() as url:
        large = Installation(tmp_path / "large", DATABASE_URL=url, **bucket)
        succeed(large, "restore", path)
        assert pickle.loads(python(large, "-P", contents.__file__)) == (rows, files)
        succeed(large, "backup", tmp_path / "second.zip")
        large.add_token("newcomer")  # Its ids must follow those that were restored.

    embedded = Installation(tmp_path / "embedded")
    succeed(embedded, "restore", tmp_path / "second.zip")
    assert pickle.loads(python(embedded, "-P", contents.__file__)) == (rows, files)


@pytest.mark.process
def test_an_old_backup_opens_after_a_migration_that_cannot_be_undone(path, tmp_path):
    make_crew()
    manifest = back_up(path)
    later = shutil.copytree(Path(faultspan.dispatch.migrations.__file__).parent, tmp_path / "later")
    last = max(name for app, name in manifest.migrations if app == "dispatch")
    (later / "9999_later.py").write_text(LATER_MIGRATION.format(last=last))
    (tmp_path / "later_settings.py").write_text(
        "from faultspan.settings import *\nMIGRATION_MODULES = {'dispatch': 'later'}\n"
    )

    with empty_database() if connection.vendor == "postgresql" else nullcontext("") as url:
        site = Installation(tmp_path / "site", DATABASE_URL=url)
        site.env |= {"PYTHONPATH": str(tmp_path), "DJANGO_SETTINGS_MODULE": "later_settings"}
        succeed(site, "migrate")
        succeed(site, "restore", path)
        succeed(site, "backup", tmp_path / "later.zip")

    with ZipFile(tmp_path / "later.zip") as zipped:
        assert json.loads(zipped.read("tables/dispatch.crew.jsonl"))["title"] == "CREW NORTH"


def test_a_backup_is_of_one_instant_and_holds_up_no_writer(path, monkeypatch):
    make_user("viewer")
    dump = tables.dump

    def write():
        make_line(f"Line {User.objects.count()}")
        accept_files([("x.cev", b"1")], user=make_user("engineer", f"u{User.objects.count()}"))
        connection.close()

    def dump_after_a_write(table):
        if table._meta.model_name in ("user", "line", "tower", "storedfile"):
            writer = threading.Thread(target=write)
            writer.start()
            writer.join()
        return dump(table)

    monkeypatch.setattr(tables, "dump", dump_after_a_write)
    manifest = back_up(path)

    assert User.objects.count() == 5
    assert {label: n for label, n in manifest.rows.items() if n} == {"accounts.user": 1}


def test_a_target_with_data_is_refused_and_left_alone(small, path):
    make_user("viewer")
    before = contents.rows()

    with pytest.raises(Refused, match=r"not empty .*accounts\.user"):
        restore(path)
    assert contents.rows() == before


def test_a_running_target_is_refused(small, path):
    Lease.objects.create(name="scheduler", holder="another machine", renewed_at=Now())

    with pytest.raises(Refused, match="Stop it first"):
        restore(path)


def test_a_file_store_is_kept_unless_it_disagrees(small, path, own_files):
    (stored,) = (own_files / name for name in contents.files())
    stored.write_bytes(b"another")
    with pytest.raises(Refused, match="holds a different"):
        restore(path)

    stored.write_bytes(b"a record")
    restore(path)
    assert small.files.get().read() == b"a record"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda members, _: members.update({min(members): b"other"}), "match its checksum"),
        (lambda members, _: members.pop("tables/grid.line.jsonl"), "it lacks tables/grid.line"),
        (lambda _, manifest: manifest.update(format=2), "later faultspan"),
        (lambda _, manifest: manifest["migrations"].append(["grid", "0999"]), "later faultspan"),
        (lambda _, manifest: manifest["rows"].pop("grid.line"), "in the table grid.line"),
        (lambda _, manifest: manifest.clear(), "not a faultspan backup"),
    ],
)
def test_a_bad_archive_is_refused_before_anything_is_written(small, path, change, cause):
    rewrite(path, change)

    with pytest.raises(Refused, match=cause):
        restore(path)
    assert not small.files.exists()


def test_a_cut_archive_is_refused(small, path):
    path.write_bytes(path.read_bytes()[:-100])

    with pytest.raises(Refused, match="damaged"):
        archive.verify(path)


def test_lost_and_rotten_files_are_named_and_the_rest_is_saved(path, own_files):
    upload = accept_files([("lost", b"1"), ("rotten", b"2"), ("sound", b"3")])
    lost, rotten, sound = (storage_name(file.sha256) for file in upload.files.all())
    (own_files / lost).unlink()
    (own_files / rotten).write_bytes(b"4")

    back_up(path)

    manifest = archive.verify(path)
    assert (manifest.missing_files.keys(), [*manifest.files]) == ({lost, rotten}, [sound])


def test_a_backup_replaces_no_file_and_leaves_none_when_it_fails(small, path, monkeypatch):
    with pytest.raises(Refused, match="exists already"):
        back_up(path)

    def fill_the_disk(table):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tables, "dump", fill_the_disk)
    with pytest.raises(Refused, match="No space left"):
        back_up(path.with_name("second.zip"))
    assert not list(path.parent.glob("second*"))
