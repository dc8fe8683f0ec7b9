"""What the dispatcher's pages show of alerts."""

from django import template

from faultspan.integrations.alerts import services

register = template.Library()


@register.simple_tag
def failing_alert_count() -> int:
    return services.failing().exclude(event=None).count()
