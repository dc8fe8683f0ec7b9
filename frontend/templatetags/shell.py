"""What the base template needs."""

from typing import Any

from django import template

from frontend.navigation import menu_for

register = template.Library()


@register.inclusion_tag("partials/sidebar.html", takes_context=True)
def sidebar(context: template.RequestContext) -> dict[str, Any]:
    groups = menu_for(context.request)
    account = groups.pop("account", [])
    return {"groups": groups, "account": account, "user": context.request.user}
