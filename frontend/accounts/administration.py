"""Other people's accounts, and what everyone did."""

from django.contrib import auth, messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from faultspan.accounts import users
from faultspan.accounts.access import requires
from faultspan.accounts.models import AuditEntry, User
from faultspan.accounts.roles import Capability
from frontend.accounts.forms import NewUserForm, UserForm
from frontend.forms import SearchForm
from frontend.paging import paginate
from frontend.requests import UserRequest, posted, reporting_refusals


@requires(Capability.ADMINISTER)
def user_list(request: UserRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    found = User.objects.filter(form.matching("username", "email", "role"))
    page = paginate(request, found.order_by("-is_active", "username"))
    return render(request, "accounts/users.html", {"page": page, "form": form})


@requires(Capability.ADMINISTER)
@sensitive_post_parameters()
def add_user(request: UserRequest) -> HttpResponse:
    form = NewUserForm(posted(request))
    if form.is_valid():
        data = form.cleaned_data
        with reporting_refusals(request):
            user = users.add_user(
                data["username"],
                data["role"],
                password=data["password1"],
                email=data["email"],
                by=request.user,
            )
            messages.success(request, f"{user.username} can now log in.")
            return redirect("accounts:users")
    return render(request, "accounts/user.html", {"form": form})


@requires(Capability.ADMINISTER)
@sensitive_post_parameters()
def edit_user(request: UserRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    form = UserForm(account, posted(request))
    if form.is_valid():
        password = form.cleaned_data.pop("password")
        with reporting_refusals(request), transaction.atomic():
            users.update_user(account, request.user, **form.cleaned_data)
            if password:
                users.set_password(account, password, request.user)
                auth.update_session_auth_hash(request, account)
            messages.success(request, f"{account.username} is saved.")
            return redirect("accounts:users")
    return render(request, "accounts/user.html", {"form": form, "account": account})


@requires(Capability.ADMINISTER)
def audit_trail(request: UserRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    found = AuditEntry.objects.filter(form.matching("actor", "action", "target_label"))
    page = paginate(request, found.order_by("-at", "-pk"))
    return render(request, "accounts/audit.html", {"page": page, "form": form})
