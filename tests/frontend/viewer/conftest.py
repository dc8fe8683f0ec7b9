import pytest

from faultspan.events.models import Event, Record
from faultspan.events.receiving.intake import accept_files
from tests import factories
from tests.ingest.records import samples


@pytest.fixture
def record(line, run_jobs):
    """ALDER's record of a B-to-ground fault at 41.3 km. BIRCH's clock is 0.7 s fast."""
    files = factories.fault_files(line.to_physics(), clock_offset_s={"BIRCH": 0.7003})
    accept_files([*files["ALDER"].items(), *files["BIRCH"].items()])
    run_jobs()
    return Event.objects.get().records.get(terminal__name="ALDER")


@pytest.fixture
def unplaced(db, run_jobs):
    """Return a function that puts samples from an unknown station in the inbox."""

    def unplaced(made):
        accept_files(samples.comtrade(made).items())
        run_jobs()
        return Record.objects.get()

    return unplaced
