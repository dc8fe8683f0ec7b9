from io import BytesIO
from zipfile import ZipFile

from django.urls import reverse

from faultspan.events.receiving.intake import accept_files


def test_the_zip_holds_each_original_once_byte_for_byte(viewer_client, recorded, files, run_jobs):
    accept_files(files["ALDER"].items())
    run_jobs()
    response = viewer_client.get(reverse("events:originals", args=[recorded.pk]))
    archive = ZipFile(BytesIO(response.getvalue()))
    found = [(name.split("/", 1)[1], archive.read(name)) for name in archive.namelist()]
    assert sorted(found) == sorted((files["ALDER"] | files["BIRCH"]).items())


def test_a_file_is_saved_never_shown_and_under_a_plain_name(viewer_client):
    file = accept_files([('../up/a"\r\nb.html', b"<script></script>")]).files.get()
    response = viewer_client.get(reverse("events:file", args=[file.pk]))
    assert response["Content-Disposition"] == 'attachment; filename="a___b.html"'
    assert response["Content-Type"] == "application/octet-stream"
    assert response.getvalue() == b"<script></script>"
