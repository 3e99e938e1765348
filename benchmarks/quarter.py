"""A quarter from upload to all results, through the API and real workers, and the gain from a second worker."""

import time

from bankquality.demo.network import synthetic_network
from benchmarks.running import parser, running, settle
from branches.periods import Period
from tests.installation import eventually
from tests.operations.visitors import Warehouse

BEFORE, QUARTER = Period.parse("2024-Q4"), Period.parse("2025-Q1")
METHODS = ("quality", "sales", "dea", "kpi", "stability")
ANSWERS = 3

# The run that these answers queue is dropped here, and asked for when the clock runs.
PREPARE = f"""
import numpy as np
from django.db import transaction
from bankquality.demo.answers import synthetic_chain
from branches.periods import Period
from surveys.campaigns import create_campaign
from surveys.responses import Answer, import_answers

rng = np.random.default_rng(1)
with transaction.atomic():
    campaign = create_campaign(name="Clients", period=Period.parse("{QUARTER}"), audience="clients")
    scale = campaign.questionnaire.scale("expected")
    chains = [synthetic_chain(rng, scale, np.zeros(len(scale.codes)), 0.3) for _ in range(2000)]
    answers = [
        Answer(expected=chains[first], perceived=chains[second], branch=branch)
        for branch in Branch.objects.all()
        for first, second in rng.integers(len(chains), size=({ANSWERS}, 2))
    ]
    import_answers(campaign=campaign, answers=answers)
    Run.objects.filter(status="queued").delete()
"""


def upload(api, network, period):
    for table in (network.market, network.balances, network.reports):
        api.upload(table[table["period"] == str(period)].to_csv(index=False))


def rate_again(api, installation):
    start = time.perf_counter()
    for method in METHODS:
        api.post("runs/", method=method, period=str(QUARTER))
    settle(installation)
    return time.perf_counter() - start


def quarter(branches, embedded, compare_workers):
    network = synthetic_network([BEFORE, QUARTER], branches)
    with running(embedded) as installation:
        api = Warehouse(installation)
        upload(api, network, BEFORE)
        settle(installation)
        installation.shell(PREPARE)

        start = time.perf_counter()
        upload(api, network, QUARTER)
        api.post("runs/", method="quality", period=str(QUARTER))
        eventually(lambda: not installation.query("SELECT id FROM branches_upload WHERE applied_at IS NULL"), 900)
        applied = time.perf_counter() - start
        settle(installation)
        seconds = time.perf_counter() - start
        rated = {method: api.get(f"results/{method}/?period={QUARTER}")["count"] for method in METHODS}
        assert all(rated.values()), rated
        print(f"{branches:,} branches: {seconds:.1f} s, of which {applied:.1f} s until the files were applied")
        print(f"  rated: {', '.join(f'{method} {count:,}' for method, count in rated.items())}", flush=True)

        if compare_workers:
            one = rate_again(api, installation)
            installation.launch("worker#2")
            eventually(lambda: installation.log.read_text().count(".> long") == 2)
            two = rate_again(api, installation)
            print(f"  rated again: {one:.1f} s with one worker, {two:.1f} s with two (a gain of {one / two:.2f})")
    return seconds


def main():
    options = parser(__doc__)
    options.add_argument("--branches", type=int, default=10_000)
    chosen = options.parse_args()
    print(f"The previous quarter and {ANSWERS} clients' answers for each branch are stored beforehand.")
    small = quarter(chosen.branches // 10, chosen.embedded, compare_workers=False)
    large = quarter(chosen.branches, chosen.embedded, compare_workers=not chosen.embedded)
    print(f"{chosen.branches:,} branches: {large:.1f} s (target for 10,000: about 60 s)")
    print(f"{large / small:.1f} times the cost of a tenth as many (target: at most 12)")


if __name__ == "__main__":
    main()
