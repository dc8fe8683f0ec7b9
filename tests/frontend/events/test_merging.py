import pytest
from django.urls import reverse

from faultspan.events.grouping import merging
from faultspan.events.models import Event, MergeSuggestion
from tests import factories


def url(view, event):
    return reverse(f"events:{view}", args=[event.pk])


@pytest.fixture
def suggestion(event, line):
    return MergeSuggestion.objects.create(event=event, other=factories.make_event(line))


def test_a_split_can_be_merged_back(engineer_client, recorded, run_jobs):
    leaving = recorded.records.last()
    assert leaving.name in engineer_client.get(url("split", recorded)).text
    engineer_client.post(url("split", recorded), {"records": leaving.pk})
    new = Event.objects.exclude(pk=recorded.pk).get()
    assert list(new.records.all()) == [leaving]

    assert engineer_client.get(url("merge", recorded)).context["others"] == [new]
    engineer_client.post(url("merge", recorded), {"other": new.pk})
    assert recorded.records.count() == 2


def test_a_merged_events_address_leads_to_the_one_kept(viewer_client, suggestion):
    kept = merging.merge(suggestion.event, suggestion.other, None)
    assert viewer_client.get(url("detail", suggestion.other)).url == url("detail", kept)
    assert viewer_client.get(url("update", suggestion.other))["HX-Redirect"] == url("detail", kept)


def test_events_of_two_lines_are_not_merged(engineer_client, event):
    other = factories.make_event(factories.make_line("Cedar - Damson"))
    assert "of one line" in engineer_client.post(url("merge", event), {"other": other.pk}).text


def test_a_split_needs_a_record(engineer_client, event):
    assert "Choose the records" in engineer_client.post(url("split", event)).text


def test_a_suggestion_shows_on_both_events_and_in_the_inbox(engineer_client, suggestion):
    pages = (url("detail", suggestion.event), url("detail", suggestion.other), "/inbox/")
    assert all("Merge them" in engineer_client.get(page).text for page in pages)
    dismiss = reverse("events:dismiss_suggestion", args=[suggestion.pk])
    assert engineer_client.post(dismiss, {"next": "//elsewhere.example/"}).url == pages[0]
    assert not any("Merge them" in engineer_client.get(page).text for page in pages)


def test_a_dispatcher_is_offered_a_split_and_can_make_history_live(dispatcher_client, recorded):
    Event.objects.update(historical=True)
    page = dispatcher_client.get(url("detail", recorded)).text
    assert all(url(view, recorded) in page for view in ("split", "merge", "make_live"))

    page = dispatcher_client.post(url("make_live", recorded), follow=True).text

    assert "This is history" not in page
    assert Event.objects.live().get() == recorded
