import pytest

from faultspan.events.receiving.intake import accept_files
from tests.factories import fault_files, fault_records, physics_line


@pytest.fixture
def send(run_jobs):
    """Upload each ``{file name: bytes}`` given, all as one upload, and let the workers finish."""

    def upload(*file_sets, **options):
        accepted = accept_files([item for files in file_sets for item in files.items()], **options)
        run_jobs()
        return accepted

    return upload


@pytest.fixture(scope="session")
def ends():
    """Both ends' files of a fault 41.3 km from ALDER."""
    return fault_files(physics_line())


@pytest.fixture(scope="session")
def records():
    return fault_records(physics_line())
