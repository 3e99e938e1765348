"""An installation of release 1 goes on publishing at once, and what its managers see is its first publication."""

import hashlib
import json
from typing import Any

from django.db import migrations
from django.db.models import Max

TREND_PERIODS = 12


def _place(period: Any) -> tuple[int, int]:
    """Its length in months, and its number among all periods of that length."""
    months = period.ends_on.month - period.starts_on.month + 1
    return months, (period.starts_on.year * 12 + period.starts_on.month - 1) // months


def _roster(apps: Any, period: Any) -> Any:
    branches = apps.get_model("branches.Branch").objects.order_by("pk")
    entries = [
        ("branch", *row, closed_on if closed_on and closed_on <= period.ends_on else None, withdrawn)
        for *row, closed_on, withdrawn in branches.values_list(
            "pk", "code", "name", "region", "opened_on", "closed_on", "withdrawn"
        )
    ]
    banks = apps.get_model("branches.Bank").objects.order_by("pk").values_list("pk", "code", "name", "withdrawn")
    entries += [("bank", *row, None, None, None, withdrawn) for *row, withdrawn in banks]
    regions = list(apps.get_model("branches.Region").objects.values_list("pk", "code", "name"))
    names = apps.get_model("branches.Figure").objects.values_list("code", "name", "name_uk")
    defaults = {"regions": regions, "figures": {code: both for code, *both in names}}
    digest = hashlib.sha256(json.dumps(entries, default=str).encode()).hexdigest()
    roster, is_new = apps.get_model("scoring.Roster").objects.get_or_create(digest=digest, defaults=defaults)
    if is_new:
        entry = apps.get_model("scoring.RosterEntry")
        fields = ("kind", "key", "code", "name", "region_key", "opened_on", "closed_then", "withdrawn")
        entry.objects.bulk_create(
            (entry(roster=roster, **dict(zip(fields, row, strict=True))) for row in entries), 2000
        )
    return roster


def publish_what_is_shown(apps: Any, schema_editor: Any) -> None:
    all_runs = apps.get_model("scoring.Run").objects
    if not any(apps.get_model(name).objects.exists() for name in ("auth.User", "branches.Upload", "scoring.Run")):
        return  # a new installation
    apps.get_model("scoring.Installation").objects.create(pk=1, publishing="at_once", offers_publishing=True)

    newest = all_runs.filter(status="succeeded").order_by().values("method", "period").annotate(last=Max("pk"))
    runs = list(
        all_runs.filter(pk__in=newest.values("last")).select_related("period").order_by("period__ends_on", "pk")
    )
    by_place = {(run.method, *_place(run.period)): run for run in runs}
    rosters = {period: _roster(apps, period) for period in {run.period for run in runs}}
    for (method, months, number), run in by_place.items():
        publication = apps.get_model("scoring.Publication").objects.create(
            method=method, period=run.period, run=run, roster=rosters[run.period], at=run.finished_at, awaits_mail=False
        )
        earlier = (by_place.get((method, months, number - steps)) for steps in range(1, TREND_PERIODS))
        publication.compared.set(filter(None, earlier))

    # Runs that are still to be computed must be published when they are.
    cause = {"$message": "New data.", "values": {}}
    for method, period in set(all_runs.filter(status__in=["queued", "running"]).values_list("method", "period")):
        apps.get_model("scoring.Cause").objects.create(method=method, period_id=period, message=cause)


def keep_versions_of_closed_periods(apps: Any, schema_editor: Any) -> None:
    """A closed period keeps the version that its results have, also when it is reopened."""
    for period in apps.get_model("branches.ReportingPeriod").objects.exclude(closed_at=None):
        runs = apps.get_model("scoring.Run").objects.filter(period=period, status="succeeded").order_by("pk")
        used = dict(runs.values_list("method", "methodology__version"))
        for version in apps.get_model("scoring.Methodology").objects.filter(version__gt=1):
            later = (
                version.version > used[version.method]
                if version.method in used
                else version.created_at > period.closed_at
            )
            if later:
                version.skipped.add(period)


class Migration(migrations.Migration):
    dependencies = [("scoring", "0002_publications")]
    operations = [
        migrations.RunPython(publish_what_is_shown, migrations.RunPython.noop),
        migrations.RunPython(keep_versions_of_closed_periods, migrations.RunPython.noop),
    ]
