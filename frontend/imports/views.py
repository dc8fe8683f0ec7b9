from collections import Counter

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.grid.models import Line
from faultspan.imports import committing, services
from faultspan.imports.models import Import
from frontend.imports import summary
from frontend.imports.forms import AnswersForm
from frontend.paging import paginate
from frontend.requests import UserRequest, reporting_refusals


@requires(Capability.EDIT_LINES)
@require_http_methods(["GET", "HEAD", "POST"])
def index(request: UserRequest) -> HttpResponse:
    wanted = request.GET.get("line", "")[:9]
    target = get_object_or_404(Line, pk=wanted) if wanted.isdecimal() else None
    if request.method == "POST":
        with reporting_refusals(request):
            draft = services.start(_uploaded(request), request.user, target)
            return redirect("imports:detail", draft.pk)
        return redirect(request.get_full_path())
    imports = Import.objects.select_related("created_by").defer("answers")
    context = {"target": target, "page": paginate(request, imports, per_page=15)}
    return render(request, "imports/index.html", context | {"has_lines": Line.objects.exists()})


@requires(Capability.EDIT_LINES)
@require_http_methods(["GET", "HEAD", "POST"])
def detail(request: UserRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Import, pk=pk)
    if draft.state != Import.State.DRAFT:
        counts = Counter(line["change"] for line in draft.outcome)
        return render(request, "imports/outcome.html", {"draft": draft, "counts": dict(counts)})
    plan = services.plan_of(draft)
    if request.method == "POST":
        with reporting_refusals(request):
            services.answer(draft, AnswersForm(plan.preview.questions, request.POST).answers())
        return redirect("imports:detail", pk)
    context = {
        "draft": draft,
        "plan": plan,
        "preview": plan.preview,
        "problems": plan.preview.problems[: summary.MAX_LISTED],
        "form": AnswersForm(plan.preview.questions),
        "rows": summary.line_rows(plan),
        "counts": dict(Counter(entry.change for entry in plan.entries)),
        "route_map": summary.preview_map(plan),
    }
    return render(request, "imports/preview.html", context)


@requires(Capability.EDIT_LINES)
@require_POST
def add_files(request: UserRequest, pk: int) -> HttpResponse:
    with reporting_refusals(request):
        services.add_files(get_object_or_404(Import, pk=pk), _uploaded(request))
    return redirect("imports:detail", pk)


@requires(Capability.EDIT_LINES)
@require_POST
def commit(request: UserRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Import, pk=pk)
    with reporting_refusals(request):
        committing.commit(draft, request.user, request.POST.get("fingerprint", ""))
        if len(draft.outcome) == 1:
            messages.success(request, f"Imported {draft.outcome[0]['name']}.")
            return redirect("lines:detail", draft.outcome[0]["id"])
    return redirect("imports:detail", pk)


@requires(Capability.EDIT_LINES)
@require_POST
def discard(request: UserRequest, pk: int) -> HttpResponse:
    with reporting_refusals(request):
        services.discard(get_object_or_404(Import, pk=pk))
    return redirect("imports:index")


def _uploaded(request: UserRequest) -> services.Files:
    return [(file.name or "file", file) for file in request.FILES.getlist("file")]
