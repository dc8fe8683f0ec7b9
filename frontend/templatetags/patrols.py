"""A patrol's towers, for the crew's phone and the control room."""

import json

from django import template

from faultspan.dispatch.patrol import Progress, Stop, stops_for
from faultspan.events.models import Event

register = template.Library()


@register.filter
def tower_key(stop: Stop) -> str:
    return json.dumps(stop.name, separators=(",", ":"))


@register.simple_tag
def patrol_progress(event: Event) -> Progress:
    return Progress(stops_for(event))
