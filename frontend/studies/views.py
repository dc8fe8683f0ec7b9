"""Each ``pk`` here is a line's."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.http import require_GET, require_POST
from django_htmx.http import HttpResponseClientRefresh

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.grid.models import Line
from faultspan.studies import services
from faultspan.studies.models import Study
from frontend.forms import SearchForm
from frontend.methods.forms import ViewChoices, method_choices
from frontend.paging import paginate
from frontend.requests import UserRequest
from frontend.studies.figures import sweep_figure
from locators.methods.titles import title


def _studies() -> QuerySet[Study]:
    return Study.objects.defer("cases").select_related("job")


@require_GET
@requires(Capability.ANALYSE)
def index(request: UserRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    done = Prefetch("studies", _studies().filter(state=Study.State.DONE), to_attr="done")
    lines = Line.objects.filter(form.matching("name")).defer("route").prefetch_related(done)
    page = paginate(request, lines.order_by("name"))
    return render(request, "studies/index.html", {"form": form, "page": page})


@require_GET
@requires(Capability.VIEW)
def line_study(request: UserRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line, pk=pk)
    studies = list(_studies().filter(line=line))
    study = next((each for each in studies if each.state == Study.State.DONE), None)
    context = {"line": line, "tab": "study", "latest": next(iter(studies), None), "study": study}
    if study:
        context |= _findings(request, study.summary)
    return render(request, "studies/line.html", context)


@require_POST
@requires(Capability.ANALYSE)
def start(request: UserRequest, pk: int) -> HttpResponse:
    services.start_study(get_object_or_404(Line, pk=pk), request.user)
    return redirect("studies:line", pk)


@require_GET
@requires(Capability.VIEW)
def progress(request: UserRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line, pk=pk)
    if study := _studies().filter(line=line, state=Study.State.PENDING).first():
        return render(request, "studies/_progress.html", {"latest": study})
    return HttpResponseClientRefresh()


@require_GET
@requires(Capability.VIEW)
def cases(request: UserRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line, pk=pk)
    study = get_object_or_404(line.studies.filter(state=Study.State.DONE)[:1])
    response = HttpResponse(services.cases_csv(study), content_type="text/csv; charset=utf-8")
    name = f"study-{slugify(line.name) or line.pk}.csv"
    response["Content-Disposition"] = str(content_disposition_header(True, name))
    return response


def _findings(request: UserRequest, summary: Any) -> dict[str, Any]:
    fit, *published = summary["methods"]
    answering = [method for method in published if method["realistic"]["answered"]]
    factors = {factor["name"]: factor for factor in summary["factors"]}
    form = ViewChoices(
        request.GET,
        factor=[(name, name) for name in factors if len(factors[name]["levels"]) > 1],
        methods=method_choices([method["terminal"] for method in answering] or [None]),
    )
    by_error = sorted(answering, key=lambda method: method["realistic"]["p90_km"])
    return {
        "summary": summary,
        "fit": fit["realistic"],
        "methods": [(title(m["name"], m["terminal"]), m) for m in (fit, *by_error)],
        "largest_km": max((row["fit_p90_km"] or 0 for row in summary["ranking"]), default=0),
        "form": form,
        "sweep": sweep_figure(summary, factors[form.chosen["factor"]], form.chosen["methods"]),
    }
