"""Sending a letter about ratings to a member of staff."""

from collections.abc import Callable

from django.conf import settings
from django.core.mail import EmailMessage
from django.urls import reverse
from django.utils import translation

from infrastructure.mail import refused_for_good, reply, send_letter
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from infrastructure.models.jobs import TryLater
from scoring.models import Announcement, PublicationLetter


def address(route: str, period: str) -> str:
    return f"{settings.SITE_URL}{reverse(route, query={'period': period})}"


def send(job: Announcement | PublicationLetter, compose: Callable[[], EmailMessage]) -> None:
    with translation.override(settings.LANGUAGE_CODE):
        letter = compose()
    try:
        send_letter(letter)
    except (OSError, ValueError) as error:
        cause = reply(error)
        message = (
            Message("The quarterly mail was not sent: %(cause)s", cause=cause)
            if isinstance(job, Announcement)
            else Message("The mail about published results was not sent: %(cause)s", cause=cause)
        )
        refused = refused_for_good(error)
        if refused or job.attempts >= job.max_attempts:
            Change.record(job.user, message, by=None)
        raise BadInput(message) if refused else TryLater(message, seconds=30 * 2**job.attempts) from None
