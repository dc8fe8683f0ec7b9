import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from faultspan.dispatch import photos, services
from faultspan.dispatch.errors import Conflict
from faultspan.dispatch.models import Finding
from faultspan.errors import Refused, StorageFull
from tests.factories import make_event, make_line
from tests.faultspan.dispatch.factories import make_finding, make_order, make_photo, make_teed_line


@pytest.mark.parametrize(
    ("given", "place", "km"),
    [
        ({"structure": "T42"}, "T42", 41),
        ({"structure": " t 42"}, "T42", 41),
        ({"structure": "T43", "next_structure": "T42"}, "T42 – T43", 41.5),
        ({"structure": "", "section_km": 41.2}, "T42 – T43", 41.2),
        ({"structure": "T101"}, "T101", 100),
    ],
)
def test_it_finds_the_position_along_the_section(order, given, place, km):
    finding = make_finding(order, **given)
    assert (finding.place, finding.section) == (place, "S1")
    assert finding.section_km == pytest.approx(km)
    assert (finding.latitude, finding.longitude) == pytest.approx((46, 7 + 0.0127 * km))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"structure": "T999"}, "has no tower T999"),
        ({"next_structure": "T44"}, "not the two ends of one span"),
        ({"structure": ""}, "Say where"),
        ({"structure": "", "section_km": 100.1}, "outside section S1"),
        ({"structure": "", "section_km": float("nan")}, "outside section S1"),
        ({"structure": "", "section": "S9", "section_km": 1}, "Name one of the sections"),
        ({"cause": "gremlins"}, "cause must be one of"),
    ],
)
def test_it_says_what_is_wrong(order, given, message):
    with pytest.raises(Refused, match=message):
        make_finding(order, **given)


def test_a_name_on_several_legs_is_never_guessed_but_the_tee_needs_no_leg(db):
    order = make_order(make_event(make_teed_line(), 5))
    with pytest.raises(Refused, match="more than one tower 2"):
        make_finding(order, "2")
    assert make_finding(order, "2", section="C").section == "C"
    assert make_finding(order, "J").section_km == pytest.approx(10)


def test_a_line_without_towers_takes_a_distance(db):
    order = make_order(make_event(make_line(towers=())))
    assert make_finding(order, "", section_km=40).place == "40.0 km along S1"


def test_only_the_office_corrects_a_closed_order(order, crew, engineer):
    make_finding(order)
    services.close(order, by=None)
    with pytest.raises(Conflict):
        services.report(order, by=crew, structure="T50", cause="ice")
    finding = services.report(order, by=engineer, structure="T43", cause="ice")
    assert (Finding.objects.get().place, finding.order.status) == ("T43", "closed")


def test_a_report_sent_twice_keeps_each_photo_once(order):
    make_finding(order, photos=[make_photo()])
    finding = make_finding(order, photos=[make_photo(), make_photo(colour="red", kind="PNG")])
    assert finding.photos.count() == 2


def test_a_photo_is_kept_upright_and_without_what_rode_along(order):
    turned = Image.Exif()
    turned[0x0112] = 6
    sent = make_photo(size=(3000, 300), exif=turned, comment=b"<script>").read() + b"<script>"
    photo = make_finding(order, photos=[SimpleUploadedFile("../a.html", sent)]).photos.get()
    with photo.image.open() as file:
        assert b"<script>" not in file.read()
        assert Image.open(file).size == (256, 2560)
    assert photo.image.name.endswith(".jpg")


@pytest.mark.parametrize(
    "content",
    [b"", b"<svg xmlns='http://www.w3.org/2000/svg'/>", make_photo().read()[:-40]],
    ids=["empty", "svg", "cut"],
)
def test_a_bad_photo_is_named_and_nothing_is_saved(order, content):
    with pytest.raises(Refused, match=r"bad\.jpg is not a whole"):
        make_finding(order, photos=[make_photo(), SimpleUploadedFile("bad.jpg", content)])
    assert not Finding.objects.exists()


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("LARGEST_MB", 0.0001, "larger than"),
        ("LARGEST_MEGAPIXELS", 0.001, "megapixels"),
        ("MOST_PHOTOS", 1, "at most 1"),
    ],
)
def test_photos_have_limits(order, monkeypatch, limit, value, message):
    monkeypatch.setattr(photos, limit, value)
    with pytest.raises(Refused, match=message):
        make_finding(order, photos=[make_photo(), make_photo(colour="red")])


def test_a_full_disk_is_reported(order, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(default_storage, "save", fail)
    with pytest.raises(StorageFull):
        make_finding(order, photos=[make_photo()])
    assert not Finding.objects.exists()
