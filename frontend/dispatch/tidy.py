"""Clears the open list after an archive has been loaded, or a storm is over."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_http_methods

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.dispatch import queries, tasks
from frontend.dispatch.forms import TidyForm
from frontend.requests import UserRequest


@require_http_methods(["GET", "HEAD", "POST"])
@requires(Capability.DISPATCH)
def tidy(request: UserRequest) -> HttpResponse:
    form = TidyForm(request.POST or request.GET or {"days": 7})
    if not form.is_valid():
        return render(request, "dispatch/tidy.html", {"form": form})
    faults = queries.unattended_faults(form.cleaned_data["days"])
    if request.method == "POST":
        ids = list(faults.values_list("pk", flat=True))
        tasks.close_faults.enqueue(event_ids=ids, user_id=request.user.pk)
        messages.success(request, f"Closing {len(ids)} fault{pluralize(len(ids))}.")
        return redirect("home:index")
    counts = {"count": faults.count(), "out": faults.filter(line__state__value="out").count()}
    return render(request, "dispatch/tidy.html", {"form": form, **counts})
