"""The two pages that a visitor who cannot sign in may open."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.forms import SetPasswordForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from unfold.widgets import UnfoldAdminPasswordWidget, UnfoldAdminTextInputWidget

from branches.accounts import passwords
from infrastructure.ip_address import client_address
from infrastructure.ui.pages import portal_page


class ForgottenForm(forms.Form):
    asked = forms.CharField(
        label=_("Your username or email address"),
        max_length=254,
        widget=UnfoldAdminTextInputWidget({"autofocus": True, "autocomplete": "username"}),
    )


class NewPasswordForm(SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.widget = UnfoldAdminPasswordWidget({"autocomplete": "new-password"})


def _page(request: HttpRequest, template: str, title: object, status: int = 200, **context: Any) -> HttpResponse:
    page = portal_page(request, f"branches/accounts/{template}.html", title=str(title), **context)
    page.status_code = status
    return page


@never_cache
def forgotten_password(request: HttpRequest) -> HttpResponse:
    form, status = ForgottenForm(request.POST if request.method == "POST" else None), 200
    if form.is_valid():
        try:
            passwords.request_reset(asked=form.cleaned_data["asked"], ip_address=client_address(request))
        except passwords.TooManyRequests:
            form.add_error(None, _("Too many requests have come from here. Wait an hour, or ask an administrator."))
            status = 429
        else:
            return redirect(f"{request.path}?sent")
    context = {"form": form, "sent": "sent" in request.GET and not form.errors, "mails": passwords.has_mail_server()}
    return _page(request, "forgotten", _("A forgotten password"), status, **context)


@never_cache
@sensitive_post_parameters()
def set_password(request: HttpRequest) -> HttpResponse:
    """Opening the link changes nothing, since mail scanners open links too."""
    letter = passwords.find_letter(request.GET.get("token", ""))
    if letter:
        form = NewPasswordForm(letter.user, request.POST if request.method == "POST" else None)
        if not form.is_valid():
            return _page(request, "set_password", _("Set your password"), form=form, account=letter.user)
        if passwords.set_password(letter=letter, password=form.cleaned_data["new_password1"]):
            logout(request)  # somebody else may be signed in at this computer
            messages.success(request, _("Your password is set. Sign in as %(name)s.") % {"name": letter.user.username})
            return redirect("admin:login")
    return _page(request, "set_password", _("This link no longer works"))


urlpatterns = [
    path("forgotten/", forgotten_password, name="admin_password_reset"),  # the sign-in page links to this name
    path("password/", set_password, name="set-password"),
]
