import pytest

from faultspan import demo
from faultspan.demo import grid
from faultspan.demo.faults import INCIDENTS, SPARE
from faultspan.demo.storm import HITS
from faultspan.dispatch.models import Crew, Finding, Order
from faultspan.errors import Refused
from faultspan.events.models import Event, Upload
from faultspan.events.receiving import intake, progress
from faultspan.grid.models import Line, LineRevision
from faultspan.jobs.models import Job
from ingest.assets.line_file import load_line
from ingest.assets.plausibility import check_line
from tests.factories import make_line


@pytest.fixture(autouse=True)
def data_dir(db, settings, tmp_path):
    settings.DATA_DIR = tmp_path


def test_each_event_goes_through_the_pipeline_and_lands_on_its_true_span(run_jobs):
    demo.load()
    run_jobs()
    run_jobs(later=True)

    events = list(Event.objects.all())
    for event, incident in zip(events, INCIDENTS, strict=True):
        result, (section, section_km) = event.location.result, incident.place
        assert (event.line.name, result["section"]) == (incident.line, section)
        assert any(each["from_km"] < section_km < each["to_km"] for each in result["search"])
        # The line whose Z0 is misfiled on purpose may be a span out.
        assert tuple(result["span"]) == incident.span or incident.line == grid.MISFILED
    assert [event.fault_type for event in events] == [each.fault_type for each in INCIDENTS]
    assert [event.records.count() for event in events[:5]] == [2, 2, 3, 1, 4]
    assert [event.line.state.value for event in events[:5]] == [
        "out",
        "out",
        "out",
        "in_service",
        "in_service",
    ]
    assert list(Event.objects.open()) == events[:5]
    assert Order.objects.open().get().status == Order.Status.EN_ROUTE
    assert Finding.objects.count() == 5


def test_the_files_left_over_are_one_more_fault(run_jobs):
    line_file, *records = demo.load()
    Job.objects.all().delete()
    files = [path.with_suffix(suffix) for path in records for suffix in (".cfg", ".dat")]
    upload = intake.accept_files((path.name, path.read_bytes()) for path in files)
    run_jobs()

    assert tuple(progress.events_of(upload).get().location.result["span"]) == SPARE.span
    assert load_line(line_file) == Line.objects.get(name=SPARE.line).to_physics()
    assert f"faultspan locate {line_file} {records[0]}" in demo.describe([line_file, *records])


def test_the_storms_faults_come_out_once_each(run_jobs):
    demo.load(storm=True)
    Job.objects.exclude(name__endswith="hit_demo_line").delete()
    run_jobs(later=True)

    found = [(event.line.name, event.fault_type) for event in Event.objects.reverse()]
    assert found == [(hit.line, hit.fault_type) for hit in HITS.values()]


def test_loading_twice_adds_nothing():
    paths = demo.load()
    counts = [model.objects.count() for model in (LineRevision, Crew, Upload, Job)]
    assert demo.load() == paths
    assert [model.objects.count() for model in (LineRevision, Crew, Upload, Job)] == counts


def test_it_will_not_replace_a_line_of_the_same_name():
    own = make_line(grid.ONE_ENDED)
    with pytest.raises(Refused, match="would replace"):
        demo.load()
    assert list(Line.objects.all()) == [own]


@pytest.mark.parametrize("name", grid.filed_lines())
def test_every_line_is_plausible_and_has_all_its_access_notes(name):
    line = grid.filed_lines()[name]
    assert check_line(line) == []
    assert {t.structure: t.access_notes for t in line.towers if t.access_notes} == grid.NOTES.get(
        name, {}
    )
