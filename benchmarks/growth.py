"""What a quarter of client answers leaves on the disk, and the share of a worker that it takes, on a simulated clock.

Answers arrive in ``--batches`` evenly over the quarter, and each batch is rated by the code that a worker runs. In the
last hour they come one by one, every ten seconds, which is the worst case for the worker.
"""

import argparse
import os
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path
from unittest.mock import patch

import django
import numpy as np


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--answers", type=int, default=20_000)
    parser.add_argument("--branches", type=int, default=1000)
    parser.add_argument("--batches", type=int, default=20)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(BANKQUALITY_HOME=home, DJANGO_SETTINGS_MODULE="bankquality.settings", DATABASE_URL="")
        django.setup()
        simulate(options.answers, options.branches, options.batches)
        size = sum(path.stat().st_size for path in Path(home).glob("bankquality.sqlite3*"))
        print(f"On the disk: {size / 2**20:.0f} MB (target: under 300)")


def simulate(answers: int, branches: int, batches: int) -> None:
    from django.core.management import call_command
    from django.db import connection
    from django.utils import timezone

    from benchmarks.chains import synthetic_chains
    from branches.models import Branch
    from branches.periods import Period
    from infrastructure import jobs
    from scoring.engine.publishing import publish_due
    from scoring.models import Run
    from surveys.campaigns.responses import Answer, submit_answer
    from surveys.campaigns.setup import change_campaign, create_campaign
    from surveys.models import Response

    call_command("migrate", verbosity=0)
    period, rng, singles = Period.parse("2025-Q1"), np.random.default_rng(1), 360
    network = Branch.objects.bulk_create(
        Branch(code=f"B{number}", name=f"Branch {number}") for number in range(branches)
    )
    # The clock runs while the program works, and jumps over the waits.
    start, began = timezone.make_aware(datetime(2025, 1, 1)), time.monotonic()

    def now() -> datetime:
        return start + timedelta(seconds=time.monotonic() - began)

    def work_due() -> list[float]:
        taken = []
        for pk in list(Run.objects.filter(status="queued", due_at__lte=now()).values_list("pk", flat=True)):
            before = time.monotonic()
            jobs.perform(Run, pk)
            taken.append(time.monotonic() - before)
        return taken

    with patch.object(timezone, "now", now), patch.object(jobs, "send"):
        campaign = create_campaign(name="Synthetic clients", period=period, audience="clients", opens_on=period.start)
        chains = iter(synthetic_chains(answers))

        def answer() -> Answer:
            return Answer(*next(chains), branch=network[rng.integers(branches)])

        runs = 0
        for _ in range(batches):
            given = [answer() for _ in range((answers - singles) // batches - 1)]
            Response.objects.bulk_create(
                Response(campaign=campaign, branch=each.branch, expected=each.expected, perceived=each.perceived)
                for each in given
            )
            submit_answer(campaign=campaign, answer=answer())
            start += timedelta(days=89 / batches)
            runs += len(work_due())

        first, taken = now(), []
        for _ in range(singles):
            submit_answer(campaign=campaign, answer=answer())
            start += timedelta(seconds=10)
            taken += work_due()
        share = sum(taken) / (now() - first).total_seconds()
        start += timedelta(hours=1)
        runs += len(taken) + len(work_due())
        change_campaign(campaign=campaign, stopped=True)
        publish_due()

    print(f"Answers: {Response.objects.count()}. Runs computed: {runs}; kept: {Run.objects.count()}.")
    print(f"In the busy hour: {len(taken)} runs of {np.mean(taken):.1f} s, {share:.1%} of a worker (target: 5%)")
    connection.close()


if __name__ == "__main__":
    main()
