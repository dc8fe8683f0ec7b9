"""Keeping the migrated SQLite database between runs: migrating takes longer than most tests."""

import hashlib
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import django
import pytest
from django.db import connection

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def migrated_file(request):
    """Where the database of today's migrations is kept; None on PostgreSQL."""
    if connection.vendor != "sqlite" or not hasattr(request.config, "cache"):
        return None
    digest = hashlib.sha256(django.__version__.encode())
    for path in [ROOT / "requirements.txt", *sorted(ROOT.glob("platform/**/migrations/*.py"))]:
        digest.update(path.name.encode() + path.read_bytes())
    return request.config.cache.mkdir("migrated") / f"{digest.hexdigest()[:16]}.sqlite3"


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_keepdb, django_db_modify_db_settings, migrated_file):
    if migrated_file and migrated_file.exists():
        shutil.copy(migrated_file, connection.settings_dict["TEST"]["NAME"])
        return True
    return django_db_keepdb


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker, migrated_file, worker_id):
    if migrated_file and not migrated_file.exists():
        draft = migrated_file.with_suffix(f".{worker_id}")
        with django_db_blocker.unblock(), closing(sqlite3.connect(draft)) as copy:
            connection.ensure_connection()
            connection.connection.backup(copy)
        draft.replace(migrated_file)
