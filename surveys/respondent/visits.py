"""Anonymous visitors of a branch's link, and the throttle that keeps one of them from flooding it.

A device is a cookie, which its owner can clear. So the network address has a limit too: a wide one, since a branch's
clients share its Wi-Fi.
"""

import ipaddress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Self

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from infrastructure.messages import BadInput, Message
from surveys.campaigns.responses import Answer, submit_answer
from surveys.campaigns.setup import lock_campaign
from surveys.models import BranchLink, Invitation, Response
from surveys.models.campaigns import new_token

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
BUSY_HOURS = 4
"""A day's limit for a network, in hourly limits."""
STARTS_PER_ANSWER = 5
MANY_IN_A_DAY = {Response.Origin.NETWORK: 10, Response.Origin.DEVICE: 3}
KIOSK_PAUSE = timedelta(minutes=5)
"""With nothing saved for this long, a visit at the tablet is over. The page's script ends it sooner."""


class Throttled(BadInput):
    pass


@dataclass(frozen=True)
class Visitor:
    device: str
    network: str

    @classmethod
    def of(cls, cookie: str, address: str) -> Self:
        try:
            found = ipaddress.IPv6Address(address)
            # One IPv6 device can take any address of its /64.
            address = str(found.ipv4_mapped or int(found) >> 64)
        except ValueError:
            pass
        return cls(*(salted_hmac("surveys.visitor", text).hexdigest() for text in (cookie, address)))


def unfinished_visit(link: BranchLink, visitor: Visitor) -> Invitation | None:
    return link.visits.filter(device=visitor.device, response=None).first() if link.pk else None


def check_limits(link: BranchLink, visitor: Visitor) -> None:
    if link.pk is None:
        return
    now, campaign = timezone.now(), link.campaign
    answered = link.visits.filter(response__submitted_at__gt=now - DAY)
    if answered.filter(device=visitor.device).count() >= campaign.device_limit:
        raise Throttled(Message("We already have an answer from this device. Thank you!"))
    nearby = answered.filter(network=visitor.network)
    if (
        nearby.count() >= BUSY_HOURS * campaign.network_limit
        or nearby.filter(response__submitted_at__gt=now - HOUR).count() >= campaign.network_limit
    ):
        raise _network_throttled()


def _network_throttled() -> Throttled:
    return Throttled(Message("Many answers have just come from this network. Try later, or switch to mobile data."))


@transaction.atomic
def start_visit(
    *, link: BranchLink, visitor: Visitor, token: str = "", begun_at: datetime | None = None, kiosk: bool = False
) -> Invitation:
    """The visit with this ``token``, or without one the device's unfinished visit; else a new one."""
    campaign, now = lock_campaign(link.campaign), timezone.now()
    if link.pk is None:  # the branch has come by its permanent link
        link.pk = BranchLink.objects.get_or_create(campaign=campaign, branch=link.branch)[0].pk
    if visit := link.visits.filter(token=token).first() if token else unfinished_visit(link, visitor):
        return visit
    check_limits(link, visitor)
    started = link.visits.filter(network=visitor.network, started_at__gt=now - HOUR)
    if started.count() >= STARTS_PER_ANSWER * campaign.network_limit:
        raise _network_throttled()
    return link.visits.create(
        campaign=campaign,
        branch=link.branch,
        token=token or new_token(),
        started_at=begun_at or now,
        device=visitor.device,
        network=visitor.network,
        kiosk_until=now + KIOSK_PAUSE if kiosk else None,
    )


@transaction.atomic
def finish_visit(*, link: BranchLink, visitor: Visitor, answer: Answer) -> None:
    """Check the limits again for the sender, who could have started many questionnaires in advance."""
    lock_campaign(link.campaign)
    if not Response.objects.filter(invitation=answer.invitation).exists():
        check_limits(link, visitor)
        response, _ = submit_answer(campaign=link.campaign, answer=answer)
        link.visits.filter(response=response).update(device=visitor.device, network=visitor.network)
        _mark_shared_origin(link, visitor)


def _mark_shared_origin(link: BranchLink, visitor: Visitor) -> None:
    """The hashes go after a day, and the mark, which names nobody, stays. The branch's own tablet is no suspect."""
    recent = link.visits.filter(response__submitted_at__gt=timezone.now() - DAY, kiosk_until=None)
    for origin, many in MANY_IN_A_DAY.items():
        same = Response.objects.filter(invitation__in=recent.filter(**{origin.value: getattr(visitor, origin)}))
        if same.count() >= many:
            same.exclude(shared_origin=Response.Origin.DEVICE).update(shared_origin=origin)


def end_visit(*, visit: Invitation) -> None:
    """Nobody can open it again, or is offered it. What it has sent stays."""
    device = visit.device if visit.is_answered else new_token()
    Invitation.objects.filter(pk=visit.pk).update(
        token=new_token(), draft=dict.fromkeys(visit.draft, ""), device=device
    )


def forget_visitors(**kwargs: Any) -> None:
    """On each tick: drop the hashes that the throttle no longer needs, and drafts abandoned for a month."""
    visits, now = Invitation.objects.exclude(link=None).exclude(device=""), timezone.now()
    if (old := visits.filter(response__submitted_at__lt=now - DAY)).exists():
        old.update(device="", network="")
    visits.filter(response=None, started_at__lt=now - 30 * DAY).delete()
