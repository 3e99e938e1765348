"""A quarter from upload to all results, through the API and real workers, beside the first release."""

import json
import time

from bankquality.demo.network import synthetic_network
from benchmarks.chains import synthetic_chains
from benchmarks.measure import Cost
from benchmarks.release import COMMIT, first_release
from benchmarks.running import parser, peak_megabytes, running, settle
from branches.periods import Period
from tests.installation import ROOT, eventually
from tests.operations.visitors import Warehouse

BEFORE, QUARTER = Period.parse("2024-Q4"), Period.parse("2025-Q1")
METHODS = ("quality", "sales", "dea", "kpi", "stability")
ANSWERS = 3
UNKNOWN_TO_RELEASE = ["interest_income_ytd", "interest_expense_ytd"]

# In the first release's names, which today's code also has. The run that these answers queue is dropped here, and
# asked for when the clock runs.
PREPARE = f"""
import json
import os
from pathlib import Path
import scoring
from django.db import transaction
from branches.periods import Period
from surveys.campaigns import change_campaign, create_campaign
from surveys.responses import Answer, import_answers

chains = json.loads(Path(os.environ["BANKQUALITY_HOME"], "chains.json").read_text())
with transaction.atomic():
    campaign = create_campaign(name="Clients", period=Period.parse("{QUARTER}"), audience="clients")
    visited = list(Branch.objects.order_by("code")) * {ANSWERS}
    answers = [Answer(*pair, branch=branch) for pair, branch in zip(chains, visited)]
    import_answers(campaign=campaign, answers=answers)
    change_campaign(campaign=campaign, stopped=True)
    Run.objects.filter(status="queued").delete()
print(json.dumps(scoring.__file__))
"""
# Suspects are still looked for, in the preview and in each run, but do not hold a publication back.
PUBLISH_AT_ONCE = "from scoring.engine.publishing import choose_mode; choose_mode(mode='at_once', by=None)"
UNPUBLISHED = """
SELECT max(id) FROM scoring_run GROUP BY method, period_id
HAVING max(id) NOT IN (SELECT run_id FROM scoring_publication)
"""


def files(network, period):
    tables = network.market, network.balances.drop(columns=UNKNOWN_TO_RELEASE), network.reports
    return [table[table["period"] == str(period)].to_csv(index=False) for table in tables]


def rate_again(api, installation):
    start = time.perf_counter()
    for method in METHODS:
        api.post("runs/", method=method, period=str(QUARTER))
    settle(installation)
    return time.perf_counter() - start


def quarter(network, root, embedded, compare_workers=False):
    """The cost, with the number of results by method as its value."""
    today, texts = root == ROOT, files(network, QUARTER)
    with running(embedded, root) as installation:

        def finish():
            settle(installation)
            eventually(lambda: not (today and installation.query(UNPUBLISHED)), 900)

        api = Warehouse(installation)
        if today:
            installation.shell(PUBLISH_AT_ONCE)
        for text in files(network, BEFORE):
            api.upload(text)
        finish()
        chains = synthetic_chains(ANSWERS * network.reports["branch"].nunique())
        (installation.home / "chains.json").write_text(json.dumps(chains))
        assert installation.shell(PREPARE).startswith(str(root))

        start = time.perf_counter()
        for text in texts:
            api.upload(text)
        api.post("runs/", method="quality", period=str(QUARTER))
        eventually(lambda: not installation.query("SELECT id FROM branches_upload WHERE applied_at IS NULL"), 900)
        applied = time.perf_counter() - start
        finish()
        seconds = time.perf_counter() - start
        rated = {method: api.get(f"results/{method}/?period={QUARTER}")["count"] for method in METHODS}
        assert all(rated.values()), rated
        cost = Cost(seconds, peak_megabytes(installation), rated)
        print(f"{'Today' if today else COMMIT}: {cost}; the files were applied after {applied:.1f} s")
        print(f"  rated: {', '.join(f'{method} {count:,}' for method, count in rated.items())}", flush=True)

        if compare_workers:
            one = rate_again(api, installation)
            installation.launch("worker#2")
            eventually(lambda: installation.log.read_text().count(".> long") == 2)
            two = rate_again(api, installation)
            print(f"  rated again: {one:.1f} s with one worker, {two:.1f} s with two (a gain of {one / two:.2f})")
    return cost


def main():
    options = parser(__doc__)
    options.add_argument("--branches", type=int, default=10_000)
    chosen = options.parse_args()
    print(f"The previous quarter and {ANSWERS} clients' answers for each branch are stored beforehand.")
    print("Today's time includes suspects and publishing all five ratings. Memory is the largest process's.")
    tenth, whole = (synthetic_network([BEFORE, QUARTER], size) for size in (chosen.branches // 10, chosen.branches))
    small = quarter(tenth, ROOT, chosen.embedded)
    large = quarter(whole, ROOT, chosen.embedded, compare_workers=not chosen.embedded)
    with first_release() as folder:
        released = quarter(whole, folder, chosen.embedded)
    assert released.value == large.value
    print(f"{released.seconds / large.seconds:.2f} times as fast as {COMMIT} (target: 2.5)")
    print(
        f"Ten times the branches: {large.seconds / small.seconds:.1f} times the time and "
        f"{large.megabytes / small.megabytes:.1f} times the memory (target: at most 12)"
    )


if __name__ == "__main__":
    main()
