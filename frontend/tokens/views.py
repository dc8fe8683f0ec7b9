from datetime import timedelta

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.models import ApiToken, User
from faultspan.accounts.roles import Capability
from faultspan.accounts.tokens import issue_token, revoke_token
from frontend.paging import paginate
from frontend.requests import UserRequest, posted
from frontend.tokens.forms import TokenForm


@requires(Capability.VIEW)
@never_cache
def index(request: UserRequest) -> HttpResponse:
    form, secret = TokenForm(posted(request), request.user), None
    if form.is_valid():
        data = form.cleaned_data
        _, secret = issue_token(
            data.get("owner", request.user),
            data["name"],
            lifetime=timedelta(days=data["days"]),
            by=request.user,
        )
        # No redirect: carrying the secret to another request would mean storing it.
        form = TokenForm(None, request.user)
    page = paginate(request, _tokens(request.user).select_related("user"))
    return render(request, "tokens/index.html", {"form": form, "secret": secret, "page": page})


@requires(Capability.VIEW)
@require_POST
def revoke(request: UserRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(_tokens(request.user), pk=pk)
    revoke_token(token, request.user)
    messages.success(request, f"{token} no longer works.")
    return redirect("tokens:index")


def _tokens(user: User) -> QuerySet[ApiToken]:
    return ApiToken.objects.all() if user.can(Capability.ADMINISTER) else user.tokens.all()
