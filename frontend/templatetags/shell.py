"""What the base template needs."""

from typing import Any, cast

from django import template

from faultspan.accounts.models import User
from frontend.navigation import menu_for

register = template.Library()


@register.inclusion_tag("partials/sidebar.html", takes_context=True)
def sidebar(context: template.RequestContext) -> dict[str, Any]:
    user = cast(User, context.request.user)
    groups = menu_for(user, context.request.path)
    account = groups.pop("account", [])
    keyed = [link for links in groups.values() for link in links if link.entry.key]
    return {"groups": groups, "account": account, "keyed": keyed, "user": user}
