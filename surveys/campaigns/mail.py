"""Invitations and reminders: queued here, and delivered by a worker."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from infrastructure import clock, jobs
from infrastructure.mail import refused_for_good, reply, send_letter
from infrastructure.messages import BadInput, Message
from infrastructure.models.jobs import Interrupted, TryLater
from surveys.campaigns.setup import lock_campaign
from surveys.models import Campaign, Invitation, Letter

Kind, Status = Letter.Kind, Letter.Status


@transaction.atomic
def send_invitations(*, campaign: Campaign, again: Iterable[Invitation] | None = None) -> int:
    """Mail whoever has not been reached, or else exactly those in ``again``. Returns how many letters are queued."""
    if lock_campaign(campaign).state == Campaign.State.CLOSED:
        raise BadInput(Message("This campaign is not taking answers."))
    if again is None:
        return _queue(_unanswered(campaign).exclude(letters__status=Status.SUCCEEDED), Kind.INVITATION)
    return _queue(_unanswered(campaign).filter(pk__in=[each.pk for each in again]), Kind.INVITATION)


@transaction.atomic
def send_reminders(*, campaign: Campaign) -> int:
    """Remind whoever was invited and has not answered, at most once a day. Returns how many letters are queued."""
    if lock_campaign(campaign).state != Campaign.State.OPEN:
        raise BadInput(Message("This campaign is not taking answers."))
    sent = Letter.objects.filter(invitation__campaign=campaign, status=Status.SUCCEEDED)
    lately = sent.filter(kind=Kind.REMINDER, finished_at__range=(timezone.now() - timedelta(days=1), clock.future()))
    invited = _unanswered(campaign).filter(pk__in=sent.values("invitation"))
    return _queue(invited.exclude(pk__in=lately.values("invitation")), Kind.REMINDER)


def send_due_reminders(**kwargs: Any) -> None:
    """On each tick: the one automatic reminder, for those who have had none."""
    today = timezone.localdate()
    for campaign in Campaign.objects.filter(stopped=False).exclude(remind_after_days=None).exclude(closes_on__lt=today):
        wait = timedelta(days=campaign.remind_after_days or 0)
        letters = Letter.objects.filter(invitation__campaign=campaign)
        invited = letters.filter(status=Status.SUCCEEDED, finished_at__lte=timezone.now() - wait)
        due = _unanswered(campaign).filter(pk__in=invited.values("invitation")).exclude(letters__kind=Kind.REMINDER)
        if campaign.opens_on + wait <= today and due.exists():
            with transaction.atomic():
                if lock_campaign(campaign).state == Campaign.State.OPEN:
                    _queue(due, Kind.REMINDER)


def _unanswered(campaign: Campaign) -> QuerySet[Invitation]:
    """Those who have an address, have not answered, and have no letter on its way."""
    return campaign.invitations.filter(response=None).exclude(email="").exclude(letters__status__in=Letter.ACTIVE)


def _queue(invitations: QuerySet[Invitation], kind: str) -> int:
    letters = Letter.objects.bulk_create(Letter(invitation=invitation, kind=kind) for invitation in invitations)
    for letter in letters:
        jobs.send(letter)
    return len(letters)


def deliver(letter: Letter) -> None:
    invitation = letter.invitation
    if invitation.is_answered or not invitation.email or invitation.campaign.state == Campaign.State.CLOSED:
        jobs.cancel(letter)
        raise Interrupted
    try:
        send_letter(_compose(letter))
    except OSError as error:
        cause = reply(error)
        if refused_for_good(error):
            raise BadInput(Message("The mail server refused this address: %(cause)s", cause=cause)) from None
        message = Message("The mail server did not take the letter: %(cause)s", cause=cause)
        raise TryLater(message, seconds=20 * 3**letter.attempts) from None


def _compose(letter: Letter) -> EmailMessage:
    invitation, campaign = letter.invitation, letter.invitation.campaign
    reminder = letter.kind == Kind.REMINDER
    with translation.override(invitation.language or settings.LANGUAGE_CODE):
        subject = _("Reminder: %(campaign)s") if reminder else _("Your opinion, please: %(campaign)s")
        body = render_to_string(
            "surveys/letter.txt", {"invitation": invitation, "campaign": campaign, "reminder": reminder}
        )
    return EmailMessage(subject % {"campaign": " ".join(campaign.name.split())}, body, to=[invitation.email])
