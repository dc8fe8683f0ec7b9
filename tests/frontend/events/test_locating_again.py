import pytest
from django.urls import reverse


def form_of(client, event):
    """Return what the page would send untouched, and each terminal's field prefix."""
    forms = client.get(reverse("events:detail", args=[event.pk])).context["forms"]
    data = {f.html_name: f.value() for form in forms for f in form if f.value() is not None}
    return data, {form.end.terminal: form.prefix for form in forms}


def send(client, event, data):
    return client.post(reverse("events:relocate", args=[event.pk]), data, follow=True)


def test_a_record_can_be_left_out(engineer_client, recorded, run_jobs):
    data, prefix = form_of(engineer_client, recorded)
    del data[f"{prefix['BIRCH']}-use"]
    assert "Locating again" in send(engineer_client, recorded, data).text
    run_jobs()
    text = engineer_client.get(reverse("events:detail", args=[recorded.pk])).text
    assert "From 1 of 2 ends" in text
    assert "Left out" in text


def test_a_window_is_typed_in_the_plots_time(engineer_client, recorded, run_jobs):
    data, prefix = form_of(engineer_client, recorded)
    window = {f"{prefix['ALDER']}-from_ms": 20.0, f"{prefix['ALDER']}-to_ms": 55.0}
    send(engineer_client, recorded, data | window)
    run_jobs()
    record = recorded.records.get(terminal__name="ALDER")
    assert record.window_s == pytest.approx((0.12, 0.155), abs=0.002)
    shown, _ = form_of(engineer_client, recorded)
    assert {name: shown[name] for name in window} == pytest.approx(window, abs=0.6)


@pytest.mark.parametrize(
    ("from_ms", "to_ms", "words"),
    [(20, "", "both ends"), (50, 20, "at least"), (20, 9e6, "runs from"), ("nan", 5, "a number")],
)
def test_a_bad_window_changes_nothing(engineer_client, recorded, from_ms, to_ms, words):
    data, prefix = form_of(engineer_client, recorded)
    data |= {f"{prefix['ALDER']}-from_ms": from_ms, f"{prefix['ALDER']}-to_ms": to_ms}
    assert words in send(engineer_client, recorded, data).text
    recorded.refresh_from_db()
    assert not recorded.locating


def test_leaving_out_everything_is_refused(engineer_client, recorded):
    data, _ = form_of(engineer_client, recorded)
    data = {name: value for name, value in data.items() if not name.endswith("-use")}
    assert "no record to locate with" in send(engineer_client, recorded, data).text
    assert not recorded.records.filter(left_out=True).exists()


def test_a_record_that_came_after_the_page_was_drawn_stays_in(engineer_client, recorded):
    data, prefix = form_of(engineer_client, recorded)
    send(
        engineer_client, recorded, {k: v for k, v in data.items() if k.startswith(prefix["ALDER"])}
    )
    assert not recorded.records.filter(left_out=True).exists()


def test_a_dispatcher_is_neither_offered_it_nor_allowed(dispatcher_client, recorded):
    page = dispatcher_client.get(reverse("events:detail", args=[recorded.pk]))
    assert "Locate again" not in page.text
    assert send(dispatcher_client, recorded, {}).status_code == 403
