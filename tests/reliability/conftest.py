"""One installation of each kind serves the whole folder, and each test leaves it running."""

import pytest

from ingest.assets.line_file import line_to_dict
from tests.deployment import SET_UPS, deployment
from tests.factories import physics_line
from tests.reliability.ledger import Ledger
from tests.server import wait_for


@pytest.fixture(scope="package", params=SET_UPS)
def shared_site(request, tmp_path_factory):
    with deployment(request.param, tmp_path_factory.mktemp("site")) as site:
        site.up()
        site.add_line(line_to_dict(physics_line()))
        yield site


@pytest.fixture
def site(shared_site):
    if not shared_site.members():
        shared_site.up()
    wait_for(lambda: len(shared_site.fault_workers()) == 2, "both workers")
    before = len(shared_site.output())
    yield shared_site
    print(shared_site.output()[before:])


@pytest.fixture
def ledger(site):
    return Ledger(site)
