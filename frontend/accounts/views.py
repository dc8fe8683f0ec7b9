"""A user's own account."""

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.views import LoginView, LogoutView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from faultspan.accounts import first_run, users
from faultspan.accounts.access import public, requires
from faultspan.accounts.roles import Capability
from frontend.accounts.forms import PreferencesForm, SetupForm
from frontend.requests import UserRequest, posted, reporting_refusals

log_in = public(
    LoginView.as_view(
        template_name="accounts/login.html", extra_context={"first_run": first_run.is_needed}
    )
)
log_out = public(LogoutView.as_view(next_page="accounts:login"))


@public
@never_cache
@sensitive_post_parameters()
def setup(request: HttpRequest, secret: str) -> HttpResponse:
    if not first_run.is_valid(secret):
        return render(request, "accounts/setup_spent.html", status=404)
    form = SetupForm(posted(request))
    if form.is_valid():
        data = form.cleaned_data
        preferences = {name: data[name] for name in PreferencesForm.base_fields}
        with reporting_refusals(request):
            user = first_run.create_administrator(
                secret, data["username"], data["password1"], **preferences
            )
            auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
            return redirect(settings.LOGIN_REDIRECT_URL)
    return render(request, "accounts/setup.html", {"form": form})


@requires(Capability.VIEW)
def preferences(request: UserRequest) -> HttpResponse:
    user = request.user
    form = PreferencesForm(
        posted(request), initial={"units": user.units, "time_zone": user.time_zone}
    )
    if form.is_valid():
        users.update_user(user, user, **form.cleaned_data)
        messages.success(request, "Your preferences are saved.")
        return redirect("accounts:preferences")
    return render(request, "accounts/preferences.html", {"form": form})


@requires(Capability.VIEW)
@sensitive_post_parameters()
def change_password(request: UserRequest) -> HttpResponse:
    user = request.user
    form = PasswordChangeForm(user, posted(request))
    if form.is_valid():
        users.set_password(user, form.cleaned_data["new_password1"], user)
        auth.update_session_auth_hash(request, user)
        messages.success(request, "Your password is changed, and your other logins have ended.")
        return redirect("accounts:preferences")
    return render(request, "accounts/password.html", {"form": form})
