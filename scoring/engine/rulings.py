"""An analyst's answers to suspects, other than correcting the value."""

from collections.abc import Iterable

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q

from branches.closing import ensure_open
from branches.models import ReportingPeriod
from branches.models.network import MODELS
from branches.signals import facts_changed
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from scoring.methods.suspects import Suspect
from scoring.models import Ruling

LONGEST_REASON = 500


def checked_reason(reason: str) -> str:
    reason = " ".join(reason.replace("\0", " ").split())
    if not reason or len(reason) > LONGEST_REASON:
        raise BadInput(Message("Give a reason of up to %(most)s characters.", most=LONGEST_REASON))
    return reason


@transaction.atomic
def confirm(
    *, subject: str, period: ReportingPeriod, suspects: Iterable[Suspect], reason: str, by: User | None
) -> None:
    """These are as they should be. A confirmed value is asked about again only if it changes."""
    reason = checked_reason(reason)
    for suspect in suspects:
        about = {"subject": subject, "code": suspect.code, "figure": suspect.figure or "", "value": suspect.value}
        Ruling.objects.create(kind=Ruling.Kind.CONFIRMED, period=period, reason=reason, by=by, **about)
        message = Message(
            "Confirmed for %(period)s: %(suspect)s Reason: %(reason)s",
            period=period.code,
            suspect=suspect.reason,
            reason=reason,
        )
        Change.record(MODELS[subject].objects.get(code=suspect.code), message, by=by)


@transaction.atomic
def bar_as_peer(*, code: str, period: ReportingPeriod, reason: str, by: User | None) -> None:
    """From this period on the branch is rated, but nobody is compared with it."""
    ensure_open([period.period], enclosing=False)
    reason = checked_reason(reason)
    Ruling.objects.create(kind=Ruling.Kind.NOT_PEER, subject="branch", code=code, period=period, reason=reason, by=by)
    _peers_changed(
        code, period, Message("Not a peer from %(period)s on: %(reason)s", period=period.code, reason=reason), by
    )


@transaction.atomic
def allow_as_peer(*, code: str, period: ReportingPeriod, by: User | None) -> None:
    """From this period on the branch may be a peer again."""
    ensure_open([period.period], enclosing=False)
    barred = Ruling.objects.filter(kind=Ruling.Kind.NOT_PEER, code=code)
    if barred.filter(Q(ends_before=None) | Q(ends_before__gt=period.ends_on)).update(ends_before=period.ends_on):
        _peers_changed(code, period, Message("May be a peer again from %(period)s on.", period=period.code), by)


def _peers_changed(code: str, period: ReportingPeriod, message: Message, by: User | None) -> None:
    Change.record(MODELS["branch"].objects.get(code=code), message, by=by)
    cause = Message("A change of which branches may be peers.")
    facts_changed.send(Ruling, subject="branch", periods=None, figures=None, since=period.period, by=by, cause=cause)
