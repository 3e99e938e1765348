"""The administrator's page that says whether everything works, and sends a test letter."""

import shutil
import ssl
from smtplib import SMTPAuthenticationError

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.mail import EmailMessage
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from infrastructure import mail, outbox, services, storage
from infrastructure.models import Job
from infrastructure.ui.fragments import badge
from infrastructure.ui.pages import portal_page, portal_view, signed_in
from infrastructure.ui.tables import Heading, Table
from infrastructure.wording import number, say


class TestLetterForm(forms.Form):
    to = forms.EmailField(label=gettext_lazy("Send a test letter to"))


@portal_view("auth.change_user")
def system(request: HttpRequest) -> HttpResponseBase:
    form = TestLetterForm(request.POST or None, initial={"to": signed_in(request).email})
    if form.is_valid():
        _send_test_letter(request, form.cleaned_data["to"])
        return redirect("system")
    warnings = list(map(say, services.warnings()))
    return portal_page(
        request, "system.html", title=_("System"), form=form, warnings=warnings, services=_services(), mail=_mail()
    )


def _send_test_letter(request: HttpRequest, to: str) -> None:
    """Past the queue, so that the server's answer can be shown at once."""
    body = _("Mail from the portal of branch ratings reaches you. The portal is at %(address)s")
    try:
        mail.hand_over(EmailMessage(_("A test letter"), body % {"address": f"{settings.SITE_URL}/\n"}, to=[to]))
    except (OSError, ValueError) as error:
        words = _("The mail server did not take the letter: %(cause)s") % {"cause": mail.reply(error)}
        messages.error(request, f"{words.rstrip('.')}. {_advice(error)}")
        return
    if _has_server():
        messages.success(request, _("The mail server took the letter. See that it reaches %(to)s.") % {"to": to})
    else:
        messages.warning(request, _("The letter was not sent, because EMAIL_URL names no mail server."))


def _advice(error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return _(
            "Name the bank’s certificate authority in BANKQUALITY_CA_FILE, and the server as its certificate does."
        )
    if isinstance(error, SMTPAuthenticationError):
        return _("Check the user and the password in EMAIL_URL.")
    return "" if mail.refused_for_good(error) else _("Check EMAIL_URL and EMAIL_FROM.")


def _has_server() -> bool:
    return settings.EMAIL_BACKEND.endswith("smtp.EmailBackend")


def _services() -> Table:
    alive = services.alive()
    titles = {"quick": _("Uploads and mail"), "long": _("Ratings"), "beat": _("Scheduler")}
    rows = [
        (title, badge("good", _("Working")) if name in alive else badge("bad", _("Silent")))
        for name, title in titles.items()
    ]
    free = _("%(size)s MB") % {"size": number(shutil.disk_usage(settings.HOME).free // storage.MB)}
    return _facts("services", [*rows, (_("Free on the disk"), free)])


def _mail() -> Table:
    in_files = _("None: letters are written to the folder %(folder)s") % {"folder": settings.HOME / "mail"}
    rows = [
        (_("Mail server"), f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT or 25}" if _has_server() else in_files),
        (_("Sender"), settings.DEFAULT_FROM_EMAIL),
        (_("Replies go to"), settings.EMAIL_REPLY_TO or settings.DEFAULT_FROM_EMAIL),
        (_("Letters waiting"), number(sum(each.count() for each in outbox.letters(status__in=Job.ACTIVE)))),
    ]
    tried = outbox.letters(status__in=Job.ACTIVE, error__isnull=False, started_at__isnull=False)
    if held := [letter for each in tried for letter in each.order_by("-started_at")[:1]]:
        rows.append((_("Why they wait"), say(max(held, key=lambda letter: letter.started_at or 0).error)))
    return _facts("mail", rows)


def _facts(key: str, rows: list[tuple[str, str]]) -> Table:
    return Table(key, "", [Heading(""), Heading("")], rows)
