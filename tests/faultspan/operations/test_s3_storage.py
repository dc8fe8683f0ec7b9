import runpy

import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

import faultspan.settings
from faultspan.errors import StorageFull
from faultspan.events.models import StoredFile
from faultspan.events.receiving.intake import accept_files
from tests.factories import fault_files
from tests.faultspan.dispatch.factories import make_finding, make_order, make_photo
from tests.faultspan.operations import contents


@pytest.fixture
def use_s3(bucket, settings, own_files, monkeypatch):
    def use(**changes):
        for name, value in (bucket | changes).items():
            monkeypatch.setenv(f"FAULTSPAN_{name}", value)
        settings.STORAGES = runpy.run_path(faultspan.settings.__file__)["STORAGES"]

    return use


def test_records_and_photos_live_in_the_bucket(use_s3, own_files, line, run_jobs, viewer_client):
    use_s3()
    ends = fault_files(line.to_physics())
    for files in (ends["ALDER"], ends["BIRCH"], ends["ALDER"]):
        accept_files(files.items())
    run_jobs()
    event = line.events.get()
    photo = make_finding(make_order(event), photos=[make_photo()]).photos.get()

    assert event.location.result["section_km"] == pytest.approx(41.3, abs=0.2)
    assert (len(contents.files()), own_files.exists()) == (5, False)
    file = StoredFile.objects.first()
    download = viewer_client.get(reverse("events:file", args=[file.pk]))
    assert download.getvalue() == ends["ALDER"][file.name]
    picture = viewer_client.get(reverse("dispatch:photo", args=[photo.pk]))
    assert picture.getvalue() == default_storage.open(photo.image.name).read()


def test_nothing_is_accepted_without_the_bucket(use_s3, event):
    use_s3(S3_BUCKET="missing")

    with pytest.raises(StorageFull):
        accept_files([("x.cev", b"1")])
    assert not StoredFile.objects.exists()
    with pytest.raises(StorageFull):
        make_finding(make_order(event), photos=[make_photo()])
