"""Campaigns among clients that renew themselves each quarter."""

from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from branches.periods import Period
from infrastructure import clock
from surveys.campaigns.setup import create_campaign, create_links, lock_campaign
from surveys.models import Audience, Campaign

DAY = timedelta(days=1)
_KEPT = (
    *("name", "audience", "questionnaire", "branch", "service", "renews", "remind_after_days"),
    *("ask_shortfall", "ask_profile", "ask_warm_up", "device_limit", "network_limit"),
)


def renew_campaigns(**kwargs: Any) -> None:
    """On each tick. The copy takes the renewing over, so that each campaign is renewed once."""
    today = timezone.localdate()
    for found in Campaign.objects.filter(renews=True, stopped=False, audience=Audience.CLIENTS):
        if today > _last_day(found):
            with transaction.atomic():
                campaign = lock_campaign(found)
                if campaign.renews and not campaign.stopped and today > _last_day(campaign):
                    _renew(campaign, today)
        elif found.created_at > clock.future() and today < found.opens_on:
            _fill_gap_before(found, today)


@transaction.atomic
def _fill_gap_before(misdated: Campaign, today: date) -> None:
    """A renewal while the clock was ahead skipped quarters. Each still gets its campaign."""
    lock_campaign(misdated)
    alike = Campaign.objects.filter(
        **{name: getattr(misdated, name) for name in ("name", "audience", "branch", "service")}
    )
    last = alike.filter(opens_on__lt=misdated.opens_on).order_by("opens_on", "pk").last()
    if last and not last.stopped and not last.renews and today > _last_day(last):
        _renew(last, today)


def _last_day(campaign: Campaign) -> date:
    """Without one of its own, it runs to the end of its period, or of the quarter in which it opened."""
    return campaign.closes_on or max(campaign.period.period.end, Period.containing(campaign.opens_on).end)


def _renew(campaign: Campaign, today: date) -> None:
    last_day = _last_day(campaign)
    quarter = Period.containing(max(today, campaign.period.period.end + DAY))
    terms = {name: getattr(campaign, name) for name in _KEPT}
    opens_on = max(quarter.start, last_day + DAY)
    create_links(campaign=create_campaign(period=quarter, opens_on=opens_on, closes_on=quarter.end, **terms))
    Campaign.objects.filter(pk=campaign.pk).update(renews=False, closes_on=last_day)
