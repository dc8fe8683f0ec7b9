from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from faultspan.accounts.models import AuditEntry
from faultspan.events.receiving.intake import accept_files
from faultspan.integrations.folders import conf, services
from faultspan.integrations.folders.models import Folder
from faultspan.integrations.folders.runner import Watcher
from tests.factories import fault_files

HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture
def fields(tmp_path):
    return {"name": "Relays", "path": str(tmp_path), "poll_s": 2, "settle_s": 5, "is_active": "on"}


@pytest.fixture
def folder(db, tmp_path):
    return services.save_folder(Folder(name="Relays", path=str(tmp_path)), None)


def shown(client, folder):
    return client.get(reverse("folders:detail", args=[folder.pk])).text


def test_a_folder_is_added_renamed_and_removed(administrator_client, fields, tmp_path):
    (tmp_path / "x.cev").write_bytes(b"1")
    administrator_client.post(reverse("folders:add"), fields)
    folder = Folder.objects.get()
    accept_files([("x.cev", b"1")], source=folder.source)

    administrator_client.post(reverse("folders:edit", args=[folder.pk]), fields | {"name": "North"})
    assert "x.cev" in shown(administrator_client, folder)

    administrator_client.post(reverse("folders:delete", args=[folder.pk]))
    assert "No folders yet" in administrator_client.get(reverse("folders:index")).text
    assert (tmp_path / "x.cev").exists()
    assert AuditEntry.objects.filter(action__startswith="folder.").count() == 3


def test_paths_that_may_not_be_watched_are_refused(
    administrator_client, fields, settings, tmp_path, monkeypatch
):
    monkeypatch.setattr(conf, "ROOTS", [tmp_path])
    causes = {
        "records": "Give the whole path",
        settings.DATA_DIR.parent: "its own data",
        settings.MEDIA_ROOT / "records": "its own data",
        tmp_path / "../beside": "only watches folders in",
    }
    for path, cause in causes.items():
        assert (
            cause in administrator_client.post(reverse("folders:add"), fields | {"path": path}).text
        )
    assert not Folder.objects.exists()


def test_health_is_shown(administrator_client, folder, tmp_path):
    assert "Starting" in shown(administrator_client, folder)

    (tmp_path / "slow.cev").write_bytes(b"1")
    Watcher(folder).step()
    assert all(text in shown(administrator_client, folder) for text in ("Watching", "slow.cev"))

    folder.path = str(tmp_path / "gone")
    Watcher(folder).step()
    assert "Unreachable" in administrator_client.get(reverse("folders:index")).text

    Folder.objects.update(reported_at=timezone.now() - timedelta(minutes=5))
    assert "the scheduler is not running" in shown(administrator_client, folder)


def test_a_taken_file_leads_to_its_event_and_names_stay_text(
    administrator_client, folder, line, run_jobs
):
    files = fault_files(line.to_physics())["ALDER"]
    accept_files([*files.items(), (HOSTILE, b"junk")], source=folder.source)
    run_jobs()

    page = shown(administrator_client, folder)

    assert reverse("events:detail", args=[line.events.get().pk]) in page
    assert "&lt;img src=x" in page
    assert HOSTILE not in page


def test_skipped_files_are_offered(administrator_client, fields, tmp_path):
    (tmp_path / "old.cev").write_bytes(b"1")
    administrator_client.post(reverse("folders:add"), fields | {"skip_existing": "on"})
    folder = Folder.objects.get()
    Watcher(folder).step()
    assert "Skipped at the start: 1 file." in shown(administrator_client, folder)

    administrator_client.post(reverse("folders:take_skipped", args=[folder.pk]))

    assert "Skipped at the start" not in shown(administrator_client, folder)
