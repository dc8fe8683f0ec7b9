from django.contrib import messages
from django.db.models import Count, Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.dispatch import services
from faultspan.dispatch.models import Crew, Order
from frontend.dispatch.forms import CrewForm
from frontend.requests import UserRequest, posted


@require_safe
@requires(Capability.DISPATCH)
def index(request: UserRequest) -> HttpResponse:
    active = Order.objects.active().select_related("event__line").defer("event__line__route")
    crews = (
        Crew.objects.annotate(logins=Count("members"))
        .prefetch_related(Prefetch("orders", active, to_attr="busy_with"))
        .order_by("-is_active", "name")
    )
    return render(request, "dispatch/crews.html", {"crews": crews})


@require_http_methods(["GET", "HEAD", "POST"])
@requires(Capability.DISPATCH)
def edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    crew = None if pk is None else get_object_or_404(Crew, pk=pk)
    title = crew.name if crew else "New crew"
    form = CrewForm(posted(request), instance=crew)
    if form.is_valid():
        members = form.cleaned_data["members"]
        services.save_crew(form.instance, by=request.user, members=members)
        messages.success(request, f"Saved {form.instance}.")
        return redirect("dispatch:crews")
    return render(request, "dispatch/crew.html", {"form": form, "title": title})
