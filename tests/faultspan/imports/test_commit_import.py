import io
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from faultspan.errors import Conflict, Refused
from faultspan.grid.edits import prepare_edit
from faultspan.grid.models import Line, Tower
from faultspan.grid.services import delete_line, save_edits
from faultspan.imports import committing, plans, services
from faultspan.imports.models import Import, ImportFile
from tests import factories
from tests.ingest.assets.samples import REGISTER


def start(user, text=REGISTER):
    return services.start([("lines.csv", io.BytesIO(text.encode()))], user)


def commit(draft, user):
    committing.commit(draft, user, services.plan_of(draft).fingerprint)


def test_a_draft_stores_nothing_until_it_is_committed(engineer):
    draft = start(engineer)
    assert not Line.objects.exists()
    commit(draft, engineer)
    revision = Line.objects.get(name="Birch - Cédar").revision
    assert (revision.created_by, revision.note) == (engineer, "Imported from lines.csv")
    assert not ImportFile.objects.exists()
    with pytest.raises(Conflict, match="already been committed"):
        commit(draft, engineer)


def test_only_lines_that_differ_get_a_revision(engineer):
    commit(start(engineer), engineer)
    commit(draft := start(engineer, REGISTER.replace("40.25", "41")), engineer)
    assert [line["change"] for line in draft.outcome] == ["unchanged", "changed"]
    assert [line.revision.number for line in Line.objects.all()] == [1, 2]


def test_one_bad_row_stores_nothing(engineer):
    with pytest.raises(Refused, match="errors or open questions"):
        commit(start(engineer, REGISTER.replace("40.25", "far")), engineer)
    assert not Line.objects.exists()


def test_a_line_made_meanwhile_undoes_the_lines_before_it(engineer, monkeypatch):
    monkeypatch.setattr("faultspan.grid.services.LINES_PER_BATCH", 1)
    plan = services.plan_of(start(engineer))
    staged = plans.stage(plan)
    factories.make_line("Birch - Cédar")
    with pytest.raises(Conflict):
        plans.stage(plan)
    with pytest.raises(Conflict):
        plans.store(staged, engineer, "lines.csv")
    assert [line.name for line in Line.objects.all()] == ["Birch - Cédar"]


@pytest.mark.parametrize("deleted", [False, True])
def test_a_line_edited_or_deleted_after_staging_is_left_as_it_is(engineer, deleted):
    commit(start(engineer), engineer)
    staged = plans.stage(services.plan_of(start(engineer, REGISTER.replace("40.25", "41"))))
    line = factories.make_line("Birch - Cédar") if not deleted else staged.rows[1]
    if deleted:
        delete_line(line, engineer)
    with pytest.raises(Conflict, match="in the meantime"):
        plans.store(staged, engineer, "lines.csv")
    assert Line.with_deleted.get(pk=line.pk).length_km == (40.25 if deleted else 100)


def test_the_write_lock_is_held_for_two_queries_a_line(engineer):
    def queries_to_store(names):
        lines = [factories.physics_line(name) for name in names]
        edits = [prepare_edit(Line(), line) for line in lines]
        with CaptureQueriesContext(connection) as queries:
            save_edits(edits, engineer)
        return len(queries)

    assert queries_to_store("ABCDEFGHIJK") - queries_to_store("Z") == 2 * 10
    assert Tower.objects.count() == 12 * 101


def test_only_the_preview_that_was_seen_is_committed(engineer):
    draft = start(engineer)
    seen = services.plan_of(draft).fingerprint
    services.answer(draft, {"lines.csv:unit.length": "mi"})
    with pytest.raises(Conflict, match="preview has changed"):
        committing.commit(draft, engineer, seen)


def test_choosing_another_column_or_sheet_forgets_what_depended_on_it(engineer):
    draft = start(engineer)
    services.answer(draft, {"a:unit.x1": "pu", "a:unit.r1": "pu", "b:crs": "EPSG:27700"})
    services.answer(draft, {"a:column.x1": "3"})
    assert set(draft.answers) == {"a:column.x1", "a:unit.r1", "b:crs"}
    services.answer(draft, {"a:sheet": "Other"})
    assert set(draft.answers) == {"a:sheet", "b:crs"}


def test_which_end_is_asked_again_when_the_order_or_the_file_changes(engineer):
    draft = start(engineer)
    services.answer(draft, {"a:first_end": "ALDER"})
    services.answer(draft, {"a:order": "rows"})
    assert draft.answers == {"a:order": "rows"}
    services.answer(draft, {"a:first_end": "ALDER"})
    services.add_files(draft, [("a", io.BytesIO(b"new"))])
    assert draft.answers == {"a:order": "rows"}


def test_a_large_import_is_committed_by_a_job(engineer, run_jobs, monkeypatch):
    monkeypatch.setattr(committing, "MAX_LINES_AT_ONCE", 1)
    commit(draft := start(engineer), engineer)
    assert (draft.state, Line.objects.count()) == ("committing", 0)
    run_jobs()
    draft.refresh_from_db()
    assert (draft.state, Line.objects.count()) == ("done", 2)


def test_a_job_that_finds_the_lines_changed_returns_the_draft(engineer, run_jobs, monkeypatch):
    monkeypatch.setattr(committing, "MAX_LINES_AT_ONCE", 1)
    commit(draft := start(engineer), engineer)
    factories.make_line()
    run_jobs()
    draft.refresh_from_db()
    assert (draft.state, Line.objects.count()) == ("draft", 1)
    assert "preview has changed" in draft.cause


def test_oversized_uploads_and_old_drafts_are_not_kept(engineer, monkeypatch):
    recent, old = start(engineer), start(engineer)
    Import.objects.filter(pk=old.pk).update(created_at=old.created_at - timedelta(days=31))
    services.discard_old_drafts()
    monkeypatch.setattr(services, "MAX_FILE_BYTES", 10)
    with pytest.raises(Refused, match="takes at most"):
        start(engineer)
    assert list(Import.objects.all()) == [recent]
