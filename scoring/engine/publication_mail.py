"""Telling managers that their results are published."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.core.mail import EmailMessage
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from branches.accounts.roles import Role, role_of
from branches.models import ReportingPeriod
from branches.wording import period_name
from infrastructure import jobs
from infrastructure.wording import say
from scoring.engine import letters
from scoring.engine.comparison import moves
from scoring.engine.rosters import Subjects
from scoring.methods.registry import METHODS
from scoring.models import Installation, Publication, PublicationLetter, Result, Run, methods_in_use

LONGEST_WAIT = timedelta(minutes=10)
"""For runs under way, whose publications then go into the same letter."""
Attachment = Callable[[User, ReportingPeriod], tuple[str, bytes, str] | None]
"""Gives the name, content and type of a manager's scorecards."""


@transaction.atomic
def queue_letters(**kwargs: Any) -> None:
    """On each tick: one letter to each manager for whom something is new."""
    new = list(Publication.objects.filter(awaits_mail=True).order_by("pk").select_for_update(no_key=True))
    busy = Run.objects.filter(status__in=Run.ACTIVE, follows_answers=False)
    if not new or (new[0].at > timezone.now() - LONGEST_WAIT and busy.exists()):
        return
    Publication.objects.filter(pk__in=[each.pk for each in new]).update(awaits_mail=False)
    of_branches = [key for key, method in methods_in_use().items() if method.rated == "branch"]
    concerned = {each: _concerned(each) for each in new if each.method in of_branches}
    for user in User.objects.filter(is_active=True).exclude(email="").prefetch_related("groups").order_by("pk"):
        if role_of(user) != Role.MANAGER:
            continue
        views = {each.roster_id: Subjects(each.period.period, each.roster_id) for each in concerned}
        seen = {
            roster: set(view.visible("branch", user).values_list("code", flat=True)) for roster, view in views.items()
        }
        if theirs := [each for each, codes in concerned.items() if codes & seen[each.roster_id]]:
            letter = PublicationLetter.objects.create(user=user)
            letter.publications.set(theirs)
            jobs.send(letter)


def _concerned(publication: Publication) -> set[str]:
    """The branches that it rates for the first time or differently."""
    if publication.restates:
        return {move.code for move in moves(publication.restates.run, publication.run, for_managers=True)}
    return set(publication.run.results.filter(table=Result.RESULTS).values_list("branch__code", flat=True))


def deliver(letter: PublicationLetter, attachment: Attachment = lambda user, period: None) -> None:
    letter.publications.remove(*letter.publications.exclude(method__in=methods_in_use()))
    if letter.publications.exists():
        letters.send(letter, lambda: _compose(letter, attachment))


def _compose(letter: PublicationLetter, attachment: Attachment) -> EmailMessage:
    by_period: dict[str, list[str]] = {}
    for each in letter.publications.order_by("-period__ends_on", "-period__starts_on", "pk"):
        title = say(METHODS[each.method].title)
        line = _("%(rating)s: restated. %(reason)s") % {"rating": title, "reason": " ".join(map(say, each.reasons))}
        by_period.setdefault(each.period_id, []).append(f"  {line if each.restates_id else title}")
    parts = [
        "\n".join([f"{period_name(code)}: {letters.address('admin:index', code)}", *lines])
        for code, lines in by_period.items()
    ]
    subject = _("%(period)s: branch ratings are published") % {"period": period_name(next(iter(by_period)))}
    body = "\n\n".join([_("The results of your branches are in the portal."), *parts])
    attaches = Installation.get().attaches_scorecards
    attached = attachment(letter.user, ReportingPeriod.objects.get(pk=next(iter(by_period)))) if attaches else None
    return EmailMessage(subject, f"{body}\n", to=[letter.user.email], attachments=[attached] if attached else [])
