"""A synthetic network put straight into the database, rated by the code that a worker runs, and published."""

from unittest.mock import patch

import numpy as np
from django.utils import timezone

from bankquality.demo.network import synthetic_network
from branches.models import Bank, Branch, Original, Region, Report, ReportingPeriod, Upload
from branches.periods import Period
from infrastructure import jobs
from scoring.engine.publishing import publish
from scoring.engine.runs import request_run
from scoring.methods.registry import METHODS
from scoring.models import Methodology, Run
from surveys.campaigns.setup import create_campaign
from surveys.models import Response

Q1, Q2 = Period.parse("2025-Q1"), Period.parse("2025-Q2")


def applied_upload(name, subject, figures):
    original = Original.objects.get_or_create(checksum="", defaults={"content": b""})[0]
    state = {"status": "succeeded", "applied_at": timezone.now()}
    return Upload.objects.create(name=name, size=0, original=original, subject=subject, figures=figures, **state)


def store(quarters, branches):
    """Figures for every quarter. Nothing is rated yet."""
    network = synthetic_network(quarters, branches)
    regions = {name: Region.objects.get_or_create(code=name, name=name)[0] for name in network.market["region"]}
    Branch.objects.bulk_create(
        (
            Branch(code=row.branch, name=row.name, region=regions[row.region], opened_on=row.opened_on)
            for row in network.reports.drop_duplicates("branch").itertuples()
        ),
        ignore_conflicts=True,
    )
    for row in network.balances.drop_duplicates("bank").itertuples():
        Bank.objects.get_or_create(code=row.bank, name=row.name)
    for quarter in quarters:
        ReportingPeriod.objects.of(quarter)
    for model, table in ((Branch, network.reports), (Region, network.market), (Bank, network.balances)):
        subject, keys = model._meta.model_name, dict(model.objects.values_list("code", "pk"))
        upload = applied_upload(f"synthetic-{subject}.csv", subject, list(table.select_dtypes("number")))
        numbers = table.select_dtypes("number").to_dict("records")
        Report.objects.bulk_create(
            Report(
                upload=upload,
                period_id=period,
                figures={code: value for code, value in figures.items() if value == value},
                **{f"{subject}_id": keys[name]},
            )
            for name, period, figures in zip(table[subject], table["period"], numbers, strict=True)
        )
    dea = METHODS["dea"].configure({"malmquist": True}).model_dump(mode="json")
    Methodology.objects.get_or_create(method="dea", version=1, defaults={"settings": dea})


def answer(quarter, audience, each=5):
    """A campaign with ``each`` answers about every branch, and as many about the bank."""
    campaign = create_campaign(name=f"Survey of {audience}", period=quarter, audience=audience)
    rng = np.random.default_rng([quarter.year, quarter.number, ord(audience[0])])
    codes = list(campaign.questionnaire.scale("expected").codes)

    def chain():
        first, *rest = rng.permutation(codes)
        signs = rng.choice(["≥", ">", ">>"], len(rest))
        return " ".join([first, *(f"{sign} {code}" for sign, code in zip(signs, rest, strict=True))])

    chains = [chain() for _ in range(200)]
    Response.objects.bulk_create(
        Response(campaign=campaign, branch_id=pk, source="import", expected=chains[one], perceived=chains[other])
        for pk in [None, *Branch.objects.values_list("pk", flat=True)]
        for one, other in rng.integers(len(chains), size=(each, 2))
    )
    return campaign


def rate(period, methods=METHODS, trigger="request"):
    for method in methods:
        run = request_run(method=method, period=period, by=None, trigger=trigger)
        Run.objects.filter(pk=run.pk).update(due_at=timezone.now())
        with patch.object(jobs, "HEARTBEAT_SECONDS", 3600):  # its own connection cannot see a test's transaction
            jobs.perform(Run, run.pk)
        run.refresh_from_db()
        assert run.status == Run.Status.SUCCEEDED, run.error
    Run.objects.filter(status="queued").delete()
    publish(period=ReportingPeriod.objects.of(period), by=None, reason="Rated again.")


def fill(branches):
    """Two quarters rated by every method."""
    store([Q1.previous, Q1, Q2], branches)
    for quarter in (Q1, Q2):
        for audience in ("experts", "clients"):
            answer(quarter, audience)
        rate(quarter)
