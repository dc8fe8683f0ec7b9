import pytest

from faultspan.events.models import Event
from faultspan.events.receiving.intake import accept_files
from tests import factories


@pytest.fixture
def files(line):
    """Each end's COMTRADE files of a B-to-ground fault 41.3 km from ALDER."""
    return factories.fault_files(line.to_physics())


@pytest.fixture
def recorded(files, run_jobs):
    """That fault's event, located from both ends."""
    accept_files([*files["ALDER"].items(), *files["BIRCH"].items()])
    run_jobs()
    return Event.objects.get()
