import gc

import pytest
from django.test import Client
from django.utils import timezone

from faultspan.accounts.roles import Role
from faultspan.jobs.models import Job
from faultspan.jobs.running import run_inline
from tests import factories, programs, slow
from tests.database import django_db_keepdb, django_db_setup, migrated_file  # noqa: F401

DATABASE_FIXTURES = {"db", "transactional_db", "live_server"}


def pytest_addoption(parser):
    parser.addoption("--list-slow", action="store_true", help="write tests/slow.txt from this run")


def pytest_configure(config):
    if config.getoption("--list-slow") and not hasattr(config, "workerinput"):
        config.pluginmanager.register(slow.Timer())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark tests by their cost and by the fixtures that they use, in time for ``-m``."""
    listed = slow.listed()
    for item in items:
        if slow.function_of(item.nodeid) in listed:
            item.add_marker("slow")
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if DATABASE_FIXTURES & set(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker("database")


def pytest_collection_finish():
    """Spare the garbage collector the modules and the tests, which it would walk over and over."""
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_unconfigure(config):
    """End by saying what was skipped."""
    if terminal := config.pluginmanager.get_plugin("terminalreporter"):
        for line in programs.skipped_summary(terminal.stats.get("skipped", [])):
            terminal.write_line(line, yellow=True)


def _user_fixture(role):
    @pytest.fixture(name=role)
    def user(db):
        return factories.make_user(role)

    return user


def _client_fixture(role):
    @pytest.fixture(name=f"{role}_client")
    def client(request, client_for):
        return client_for(request.getfixturevalue(role))

    return client


# For each role, a user (``engineer``) and a client logged in as them (``engineer_client``).
for _role in Role.values:
    globals()[_role] = _user_fixture(_role)
    globals()[f"{_role}_client"] = _client_fixture(_role)


@pytest.fixture
def client_for(db):
    def log_in(user):
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        return client

    return log_in


@pytest.fixture
def line(db):
    return factories.make_line()


@pytest.fixture
def event(line):
    return factories.make_event(line)


@pytest.fixture
def run_jobs(db):
    """Run the jobs that are due; with ``later``, those that are not yet due as well."""

    def run(later=False):
        if later:
            Job.objects.filter(state=Job.State.WAITING).update(run_at=timezone.now())
        run_inline()

    return run
