"""Links to pages, for messages. Spelt out, since reversing a name would load every page's code."""

from django.conf import settings


def event_url(event_id: int) -> str:
    return f"{settings.BASE_URL}/events/{event_id}/"


def line_on_board_url(line_id: int) -> str:
    return f"{settings.BASE_URL}/?line={line_id}"


def crew_order_url(order_id: int) -> str:
    return f"{settings.BASE_URL}/crew/orders/{order_id}/"
