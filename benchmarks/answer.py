"""A worker's time for one more answer to a running campaign, on SQLite, beside the first release."""

import argparse
import os
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

from benchmarks.measure import measure
from benchmarks.release import COMMIT, first_release

REPEATS = 5


def prepare(root, home, branches, chains):
    """In the first release's names, which today's code also has. Nothing of ours may be imported before this."""
    import django

    os.environ.update(BANKQUALITY_HOME=home, DJANGO_SETTINGS_MODULE="bankquality.settings", DATABASE_URL="")
    django.setup()
    import numpy as np
    from django.core.management import call_command
    from django.utils import timezone
    from surveys.responses import Answer, submit_answer

    import scoring
    from branches import jobs
    from branches.models import Branch
    from branches.periods import Period
    from scoring.models import Run
    from surveys.campaigns import create_campaign
    from surveys.models import Response

    assert Path(scoring.__file__).is_relative_to(root)
    call_command("migrate", verbosity=0)
    patch.object(jobs, "send").start()
    network = Branch.objects.bulk_create(Branch(code=f"B{each}", name=f"Branch {each}") for each in range(branches))
    campaign = create_campaign(name="Clients", period=Period.parse("2025-Q1"), audience="clients")
    visited = [network[each] for each in np.random.default_rng(1).integers(branches, size=len(chains))]
    answers = [{"expected": a, "perceived": b, "branch": at} for (a, b), at in zip(chains, visited, strict=True)]
    Response.objects.bulk_create(Response(campaign=campaign, **each) for each in answers[REPEATS:])

    def one_more(answer):
        submit_answer(campaign=campaign, answer=Answer(**answer))
        start = time.perf_counter(), time.process_time()
        while run := Run.objects.filter(status="queued").last():
            Run.objects.filter(pk=run.pk).update(due_at=timezone.now())
            jobs.perform(Run, run.pk)
        return np.subtract((time.perf_counter(), time.process_time()), start)

    def work():
        seconds = [one_more(answer) for answer in answers[:REPEATS]]
        rows = Run.objects.current().get().results.filter(table="results").values_list("summary", flat=True)
        assert sum(row["respondents"] for row in rows) == len(chains)
        return np.median(seconds, axis=0), {row["branch"]: (row["gap"], row["gap_low"], row["rank"]) for row in rows}

    return work


def cost(title, root, branches, chains):
    """The seconds of the clock and of the processor, the megabytes and some of the results."""
    with tempfile.TemporaryDirectory() as home:
        found = measure(prepare, root, home, branches, chains)
    seconds, results = found.value
    print(
        f"{title}, {len(chains):,} answers about {branches:,} branches: {seconds[0]:.2f} s "
        f"({seconds[1]:.2f} s of the processor), {found.megabytes:.0f} MB"
    )
    return seconds, found.megabytes, results


def main():
    from benchmarks.chains import synthetic_chains

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--answers", type=int, default=20_000)
    parser.add_argument("--branches", type=int, default=1000)
    options = parser.parse_args()
    root, chains = Path(__file__).resolve().parents[1], synthetic_chains(options.answers)
    print(f"The median of {REPEATS} answers. Today's time includes suspects. The open campaign holds publishing back.")
    small_seconds, small_megabytes, _ = cost("Today", root, options.branches // 10, chains[: len(chains) // 10])
    seconds, megabytes, results = cost("Today", root, options.branches, chains)
    with first_release() as folder:
        released_seconds, _, released = cost(COMMIT, folder, options.branches, chains)
    assert results == released
    by_clock, by_processor = released_seconds / seconds
    print(f"{by_clock:.2f} times as fast as {COMMIT}, or {by_processor:.2f} by the processor's time (target: 5)")
    print(
        f"Ten times the data: {seconds[0] / small_seconds[0]:.1f} times the time and "
        f"{megabytes / small_megabytes:.1f} times the memory (target: at most 12)"
    )


if __name__ == "__main__":
    main()
