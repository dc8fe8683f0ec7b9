from django.urls import reverse

from faultspan.integrations.page_urls import crew_order_url, event_url


def test_links_in_messages_lead_to_the_pages(settings):
    assert event_url(7) == settings.BASE_URL + reverse("events:detail", args=[7])
    assert crew_order_url(7) == settings.BASE_URL + reverse("crew:order", args=[7])
