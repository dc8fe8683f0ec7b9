import sqlite3
from contextlib import closing
from zipfile import ZipFile

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from standardwebhooks import Webhook
from typer.testing import CliRunner

from faultspan import encryption
from faultspan.cli import key
from faultspan.health.checks.storage import missing_keys
from faultspan.integrations import keys
from faultspan.integrations.alerts.models import Target
from faultspan.integrations.webhooks import services
from faultspan.integrations.webhooks.models import AllowedHost, Endpoint
from faultspan.operations.backup.saving import back_up
from tests.faultspan.operations.test_backup import python, succeed
from tests.network import LOOPBACK, fence, receiver, serve  # noqa: F401
from tests.server import Installation

SECRET = "whsec_c2lnbmluZyBzZWNyZXQgb2YgdGhlIHRlc3Q="
URL = "json://pager.invalid/hunter2-zürich"
OLD_KEY, NEW_KEY = "o" * 32, "n" * 32


@pytest.fixture(autouse=True)
def _own_keys(settings, tmp_path):
    settings.DATA_DIR = tmp_path


@pytest.fixture
def store(db, receiver):  # noqa: F811
    def store():
        AllowedHost.objects.create(entry=LOOPBACK)
        Target.objects.create(name="Pager", apprise_url=URL)
        Target.objects.create(name="Desk", email="desk@utility.invalid")
        return Endpoint.objects.create(name="OMS", url=receiver.url, secret=SECRET)

    return store


def credentials():
    return Endpoint.objects.get().secret, Target.objects.get(name="Pager").apprise_url


def as_stored():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT secret FROM webhooks_endpoint UNION SELECT apprise_url FROM alerts_target"
        )
        return repr(cursor.fetchall())


def command(*arguments):
    return CliRunner().invoke(key.key, list(map(str, arguments)))


@pytest.mark.django_db(transaction=True)
def test_neither_the_database_nor_a_backup_shows_a_secret_or_its_key(store, tmp_path):
    store()
    back_up(tmp_path / "backup.zip")

    with ZipFile(tmp_path / "backup.zip") as zipped:
        saved = b"".join(map(zipped.read, zipped.namelist())).decode()
    for text in (SECRET, "hunter2", encryption.newest_key()):
        assert text not in saved + as_stored()
    assert credentials() == (SECRET, URL)


def test_after_a_rotation_the_old_key_is_kept_but_not_needed(store):
    store()
    (old,) = encryption.keys()

    assert keys.rotate() == 2

    new, kept = encryption.keys()
    assert new != old == kept
    encryption.key_file().write_text(new)
    assert credentials() == (SECRET, URL)


def test_keys_in_the_environment_rotate_too(store, monkeypatch):
    monkeypatch.setenv("FAULTSPAN_SECRET_KEY", OLD_KEY)
    store()
    monkeypatch.setenv("FAULTSPAN_ENCRYPTION_KEYS", NEW_KEY)

    keys.rotate()

    monkeypatch.setenv("FAULTSPAN_SECRET_KEY", "changed")
    assert credentials() == (SECRET, URL)
    assert not encryption.key_file().exists()


def test_a_guessable_key_is_refused(monkeypatch):
    monkeypatch.setenv("FAULTSPAN_ENCRYPTION_KEYS", f"password,{OLD_KEY}")

    with pytest.raises(ImproperlyConfigured, match="32 random characters"):
        encryption.encrypt("x")


def test_without_the_key_messages_wait_until_it_is_imported(
    store,
    tmp_path,
    administrator,
    receiver,  # noqa: F811
    run_jobs,
    monkeypatch,
):
    monkeypatch.setattr(key, "open_database", lambda: None)
    monkeypatch.setattr(key, "set_up_django", lambda: None)
    store()
    (tmp_path / "keys.txt").write_text(command("export").stdout)
    (tmp_path / "wrong.txt").write_text(NEW_KEY)
    encryption.key_file().unlink()

    Endpoint.objects.get().save()
    delivery = services.send_test(Endpoint.objects.get(), administrator)
    run_jobs()
    delivery.refresh_from_db()
    assert (delivery.state, delivery.outcome) == ("pending", encryption.KEY_MISSING)
    assert "endpoint OMS" in next(missing_keys()).detail
    assert command("import", tmp_path / "wrong.txt").exit_code == 1
    assert "cannot be read" in command("import", tmp_path / "absent.txt").stderr

    assert command("import", tmp_path / "keys.txt").exit_code == 0
    run_jobs(later=True)

    (request,) = receiver.received
    assert Webhook(SECRET).verify(request.body, request.headers)["type"] == "test"
    assert not list(missing_keys())


@pytest.mark.process
def test_an_upgrade_leaves_no_trace_of_secrets_that_were_in_the_clear(tmp_path):
    site = Installation(tmp_path / "site")
    python(site, "-m", "django", "migrate", "webhooks", "0001")
    with closing(sqlite3.connect(site.folder / "data/faultspan.sqlite3")) as database, database:
        row = ("OMS", "https://oms.invalid/", "[]", SECRET, True)
        columns = "name, url, topics, secret, is_active"
        database.execute(f"INSERT INTO webhooks_endpoint ({columns}) VALUES (?, ?, ?, ?, ?)", row)

    succeed(site, "migrate")

    assert not [f for f in (site.folder / "data").iterdir() if SECRET.encode() in f.read_bytes()]
    show = "print(Endpoint.objects.get().secret)"
    assert SECRET.encode() in python(site, "-m", "django", "shell", "-c", show)
