"""Inviting users to set their passwords, and letting them set a forgotten one."""

from collections.abc import Iterable
from datetime import timedelta

from axes.utils import reset as lift_lockout
from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import EmailMessage
from django.db import transaction
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _

from branches.models import PasswordLetter, ResetRequest
from infrastructure import jobs
from infrastructure.mail import refused_for_good, reply, send_letter
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from infrastructure.models.jobs import Interrupted, TryLater

Kind = PasswordLetter.Kind
HOUR = timedelta(hours=1)
REQUESTS_AN_HOUR = 10
"""From one IP address."""
RESETS_AN_HOUR = 3
"""Letters to one user. Further requests look the same to the visitor, and send nothing."""


class TooManyRequests(Exception):
    pass


def has_mail_server() -> bool:
    """Without one, letters are only written to files."""
    return "filebased" not in settings.EMAIL_BACKEND


def awaiting_password() -> list[User]:
    """Those who were invited and have not set one."""
    invited = User.objects.filter(is_active=True, password_letters__withdrawn=False).distinct().order_by("username")
    return [user for user in invited if not user.has_usable_password()]


@transaction.atomic
def invite(*, users: Iterable[User], by: User | None) -> list[PasswordLetter]:
    """Queue a letter for each who is switched on and has an address. A password stays until its owner sets another."""
    letters = []
    for user in users:
        if user.is_active and user.email:
            letters.append(_queue(user, Kind.INVITATION, settings.LANGUAGE_CODE))
            Change.record(user, Message("Invited to set a password."), by=by)
    return letters


@transaction.atomic
def hand_out_links(*, users: Iterable[User], by: User) -> list[PasswordLetter]:
    """Invitations that no mail carries: the administrator passes them on."""
    letters = []
    for user in users:
        if user.is_active:
            unsent = {"issued_for": _account_state(user), "status": PasswordLetter.Status.CANCELLED}
            letters.append(PasswordLetter.objects.create(user=user, kind=Kind.INVITATION, **unsent))
            Change.record(user, Message("Took a link that sets the password, to pass it on."), by=by)
    return letters


def request_reset(*, asked: str, ip_address: str) -> None:
    """Does the same whether or not ``asked`` is anybody's name or address."""
    now, language = timezone.now(), translation.get_language() or settings.LANGUAGE_CODE
    with transaction.atomic():
        ResetRequest.objects.filter(created_at__lt=now - 24 * HOUR).delete()
        request = ResetRequest.objects.create(asked=asked, ip_address=ip_address, language=language)
        if ResetRequest.objects.filter(ip_address=ip_address, created_at__gt=now - HOUR).count() > REQUESTS_AN_HOUR:
            raise TooManyRequests
        jobs.send(request)


def answer_request(request: ResetRequest) -> None:
    asked = request.asked.casefold()
    reachable = User.objects.filter(is_active=True).exclude(email="")
    # In Python, because SQLite ignores case only in Latin letters.
    keys = [user.pk for user in reachable if asked in (user.username.casefold(), user.email.casefold())]
    with request.finishing(asked=""):
        for user in reachable.filter(pk__in=keys).order_by("pk").select_for_update(no_key=True):
            letters = user.password_letters.filter(withdrawn=False)
            lately = letters.filter(kind=Kind.RESET, created_at__gt=timezone.now() - HOUR).count()
            # An account with neither a password nor an invitation is meant for API tokens alone.
            if lately < RESETS_AN_HOUR and (user.has_usable_password() or letters.exists()):
                _queue(user, Kind.RESET, request.language)


def _queue(user: User, kind: str, language: str) -> PasswordLetter:
    letter = PasswordLetter.objects.create(user=user, kind=kind, language=language, issued_for=_account_state(user))
    jobs.send(letter)
    return letter


def _account_state(user: User) -> str:
    """It changes with the password or the address, which ends every link issued before."""
    return salted_hmac("account state", f"{user.password} {user.email}", algorithm="sha256").hexdigest()


def _token(letter: PasswordLetter) -> str:
    secret = salted_hmac("password link", f"{letter.pk} {letter.issued_for}", algorithm="sha256").hexdigest()
    return f"{letter.pk}-{secret[:40]}"


def link(letter: PasswordLetter) -> str:
    """The secret is in the query, which the log masks."""
    return settings.SITE_URL + reverse("set-password", query={"token": _token(letter)})


def _holds(letter: PasswordLetter) -> bool:
    user = letter.user
    fresh = letter.expires_at > timezone.now() and not letter.withdrawn
    return fresh and user.is_active and constant_time_compare(letter.issued_for, _account_state(user))


def find_letter(token: str) -> PasswordLetter | None:
    """The letter whose link has this token and still works."""
    key = token.partition("-")[0]
    if not (key.isascii() and key.isdecimal() and len(key) < 18):
        return None
    letter = PasswordLetter.objects.select_related("user").filter(pk=key).first()
    return letter if letter and constant_time_compare(token, _token(letter)) and _holds(letter) else None


@transaction.atomic
def set_password(*, letter: PasswordLetter, password: str) -> bool:
    """False if the link has been used meanwhile. The user's sessions end, as after any change of password."""
    User.objects.select_for_update(no_key=True).get(pk=letter.user_id)
    if (current := find_letter(_token(letter))) is None:
        return False
    user = current.user
    user.set_password(password)
    user.save(update_fields=["password"])
    lift_lockout(username=user.username)
    Change.record(user, Message("Set a password through a link."), by=user)
    return True


def deliver(letter: PasswordLetter) -> None:
    if not _holds(letter):
        jobs.cancel(letter)
        raise Interrupted
    invited = letter.kind == Kind.INVITATION
    with translation.override(letter.language):
        subject = _("Your account in the portal of branch ratings") if invited else _("A new password for the portal")
        context = {"letter": letter, "user": letter.user, "invited": invited, "link": link(letter)}
        body = render_to_string("branches/accounts/letter.txt", context)
    try:
        send_letter(EmailMessage(subject, body, to=[letter.user.email]))
    except (OSError, ValueError) as error:
        cause = reply(error)
        if refused_for_good(error):
            raise BadInput(Message("The mail server refused this address: %(cause)s", cause=cause)) from None
        message = Message("The mail server did not take the letter: %(cause)s", cause=cause)
        raise TryLater(message, seconds=30 * 2**letter.attempts) from None
