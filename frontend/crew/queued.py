"""What a phone sends from its queue. ``static/faultspan/crew/kept.js`` is the other half."""

from datetime import timedelta

from django import forms
from django.http import QueryDict
from django.utils import timezone

from faultspan.dispatch.history import Made
from faultspan.dispatch.models import Order
from faultspan.errors import Refused

#: A phone's clock is believed if it is this close, since a slow upload also looks like an error.
CLOCK_AGREES = timedelta(minutes=5)
LATEST_MS = 10**13


class QueuedForm(forms.Form):
    key = forms.SlugField(max_length=64)
    # Both by the phone's clock, in milliseconds since 1970.
    made_at = forms.IntegerField(min_value=0, max_value=LATEST_MS)
    sent_at = forms.IntegerField(min_value=0, max_value=LATEST_MS)


def when_made(order: Order, post: QueryDict) -> Made | None:
    """Return None for a plain form, which is made as it arrives."""
    if "key" not in post:
        return None
    if not (form := QueuedForm(post)).is_valid():
        raise Refused("The phone did not say when this was made. Reload the page.")
    now = timezone.now()
    made_ago, sent_ago = (
        timedelta(seconds=now.timestamp() - form.cleaned_data[name] / 1000)
        for name in ("made_at", "sent_at")
    )
    if abs(sent_ago) > CLOCK_AGREES:
        made_ago -= sent_ago
    at = min(max(now - made_ago, order.steps.earliest("at").at), now)
    return Made(at, form.cleaned_data["key"])
