"""Where a campaign's respondents drop off, and how long they take."""

import numpy as np
from django.db.models import Q
from django.utils.translation import gettext as _

from infrastructure.ui.tables import Heading, Table, numeric
from surveys.models import Campaign
from surveys.respondent.steps import steps_of


def funnel_table(campaign: Campaign) -> Table:
    """Of those who used a link. A step is reached once something in it, or in a later one, is saved."""
    began = campaign.invitations.exclude(started_at=None)
    finished = Q(**{f"response__{campaign.chains[0]}__gt": ""})
    counts = [(_("Began"), began.count())]
    if campaign.has_short_form:
        counts.append((_("Sent the short answer"), began.exclude(response=None).count()))
    steps = steps_of(campaign)[:-1]
    for at, step in enumerate(steps):
        reached = Q(draft__has_any_keys=[each.name for each in steps[at:]])
        counts.append((str(step.title), began.filter(finished | reached).count()))
    counts.append((_("Sent the chains"), began.filter(finished).count()))
    rows = [
        [title, count, 100 * count / counts[0][1], counts[max(at - 1, 0)][1] - count]
        for at, (title, count) in enumerate(counts)
        if counts[0][1]
    ]
    numbers = (_("People"), _("Of those who began, %"), _("Lost before this step"))
    return Table(
        "funnel", _("Where people drop off"), [Heading(_("Step")), *(numeric(each, 0) for each in numbers)], rows
    )


def durations_table(campaign: Campaign) -> Table:
    rows = []
    for title, field in ((_("The short answer"), "seconds"), (_("The chains"), "ranking_seconds")):
        if seconds := list(campaign.responses.exclude(**{field: None}).values_list(field, flat=True)):
            rows.append([title, len(seconds), *np.percentile(seconds, [10, 50, 90]).tolist()])
    numbers = (_("Answers"), _("Quickest tenth, s"), _("Median, s"), _("Slowest tenth, s"))
    return Table(
        "durations", _("How long they took"), [Heading(_("Step")), *(numeric(each, 0) for each in numbers)], rows
    )
