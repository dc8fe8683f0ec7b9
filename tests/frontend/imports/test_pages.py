import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from faultspan.grid.models import Line
from faultspan.imports.models import Import
from ingest.assets.line_file import parse_line
from tests import factories
from tests.ingest.assets import samples


def upload(client, files, url=None):
    parts = [SimpleUploadedFile(name, content) for name, content in files.items()]
    return client.post(url or reverse("imports:index"), {"file": parts}, follow=True)


def commit(client, page):
    url = reverse("imports:commit", args=[page.context["draft"].pk])
    return client.post(url, {"fingerprint": page.context["plan"].fingerprint}, follow=True)


def test_a_line_file_is_previewed_then_imported_and_shown(engineer_client):
    page = upload(engineer_client, {"line.yaml": samples.LINE_FILE.encode()})
    assert "Import 1 line" in page.text
    assert commit(engineer_client, page).request["PATH_INFO"] == reverse(
        "lines:detail", args=[Line.objects.get().pk]
    )


def test_towers_left_behind_can_be_added_to_the_draft(engineer_client):
    page = upload(engineer_client, {"line.yaml": f"{samples.LINE_FILE}towers: t.csv".encode()})
    assert "it names t.csv, which is not among these files" in page.text
    url = reverse("imports:add-files", args=[page.context["draft"].pk])
    commit(engineer_client, upload(engineer_client, {"t.csv": samples.towers_csv()}, url))
    assert Line.objects.get().tower_count == 30


def test_problems_are_listed_by_row_and_column_as_text(engineer_client):
    text = samples.REGISTER.replace("40.25", "<b>far").replace("Alder - Birch", "<i>x")
    page = upload(engineer_client, {"lines.csv": text.encode()})
    assert "row 3, column Length (km)" in page.text
    assert "<b>far" not in page.text
    assert "<i>x" not in page.text
    assert "Nothing was imported" in commit(engineer_client, page).text


def test_only_changed_answers_are_kept(engineer_client):
    page = upload(engineer_client, {"lines.csv": samples.REGISTER.encode()})
    form = page.context["form"]
    posted = {f.name: "mi" if f.label == "Unit of Length (km)" else f.value() for f in form}
    page = engineer_client.post(page.request["PATH_INFO"], posted, follow=True)
    assert Import.objects.get().answers == {"lines.csv:unit.length": "mi"}
    assert "2 new lines" in commit(engineer_client, page).text
    assert Line.objects.first().length_km == pytest.approx(11.8 * 1.609344)


def test_an_empty_upload_and_a_discarded_draft_leave_nothing(engineer_client):
    assert "Choose a file" in upload(engineer_client, {}).text
    page = upload(engineer_client, {"photo.png": b"\x89PNG"})
    assert "a format that can be imported" in page.text
    engineer_client.post(reverse("imports:discard", args=[page.context["draft"].pk]))
    assert not Import.objects.exists()


@pytest.mark.parametrize("name", ["detail", "add-files", "commit", "discard"])
def test_only_those_who_edit_lines_may_import(dispatcher_client, name):
    draft = Import.objects.create(name="lines.csv")
    assert dispatcher_client.post(reverse(f"imports:{name}", args=[draft.pk])).status_code == 403
    assert dispatcher_client.get(reverse("imports:index")).status_code == 403


def test_downloads(viewer_client):
    line = factories.make_line('Å "north"')
    response = viewer_client.get(reverse("imports:export-line", args=[line.pk]))
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''%C3%A5-north.yaml"
    assert parse_line(response.content, "line.yaml")[0] == line.to_physics()
    towers = viewer_client.get(reverse("imports:export-towers", args=[line.pk]))
    assert len(towers.text.splitlines()) == 102
    assert "x1_ohm_per_km" in viewer_client.get(reverse("imports:template", args=["lines"])).text
    assert viewer_client.get(reverse("imports:template", args=["other"])).status_code == 404


def test_exporting_every_line_takes_a_few_queries(viewer_client, django_assert_max_num_queries):
    for number in range(8):
        factories.make_line(f"Line {number}", towers=())
    with django_assert_max_num_queries(5):
        response = viewer_client.get(reverse("imports:export"), {"format": "csv"})
    assert len(response.text.splitlines()) == 9
