"""How long each ratings page takes to serve on a large network: python -m benchmarks.portal [BRANCHES].

It works in an installation of its own, on SQLite or in the empty PostgreSQL database that BENCHMARK_DATABASE_URL names.
Only the last quarter is calculated. The eleven before it hold copies of its results, with the scores altered.
Each branch has three targets for it, and three for the next.
"""

import os
import sys
import tempfile
import time
from unittest.mock import patch

from benchmarks.measure import measure

QUARTERS, TARGET_MS, REPEATS = 12, 300, 3
FIRST = ("overview", "branch scorecard", "targets")


def build(branches):
    from django.core.management import call_command
    from django.db import connection
    from django.utils import timezone

    from branches.models import Branch, ReportingPeriod
    from branches.periods import Period
    from scoring.engine.publishing import publish
    from scoring.models import Publication, Run, Target
    from tests.scoring.portal import network

    call_command("migrate", verbosity=0)
    quarters = [Period.parse("2025-Q2").shifted(-steps) for steps in range(QUARTERS)][::-1]
    network.store(quarters[-3:], branches)
    for audience in ("experts", "clients"):
        network.answer(quarters[-1], audience, each=3)
    network.rate(quarters[-1])
    copied = '"table", branch_id, bank_id, audience, segment, rank, summary, details'
    for run in Run.objects.all():
        assert run.status == Run.Status.SUCCEEDED, run.error
        for quarter in quarters[:-1]:
            earlier = Run.objects.create(
                method=run.method,
                period=ReportingPeriod.objects.of(quarter),
                methodology=run.methodology,
                snapshot=run.snapshot,
                status=run.status,
                finished_at=timezone.now(),
            )
            with connection.cursor() as cursor:
                cursor.execute(
                    f"INSERT INTO scoring_result (run_id, score, {copied}) "
                    f"SELECT %s, score * (0.9 + id %% 97 / 500.0), {copied} FROM scoring_result WHERE run_id = %s",
                    [earlier.pk, run.pk],
                )
    roster = Publication.objects.latest("pk").roster_id
    Publication.objects.all().delete()
    with patch("scoring.engine.publishing.freeze_roster", return_value=roster):  # it is the same in every quarter
        for period in ReportingPeriod.objects.filter(code__in=map(str, quarters)).order_by("ends_on"):
            publish(period=period, by=None)
    for period in (quarters[-1], quarters[-1].shifted(1)):
        Target.objects.bulk_create(
            Target(period=str(period), branch_id=pk, figure=figure, unit="count", value=10, at_most=True, baseline=11)
            for pk in Branch.objects.values_list("pk", flat=True)
            for figure in ("staff", "complaints", "operating_expenses")
        )
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")  # as the server would soon do by itself


def clients():
    from django.contrib.auth.models import Group, User
    from django.test import Client

    from branches.models import Branch, Scope

    for name, whole_network in (("network", True), ("region", False)):
        user = User.objects.get_or_create(username=name, is_staff=True)[0]
        user.groups.add(Group.objects.get(name="manager"))
        scope = Scope.objects.get_or_create(user=user, whole_network=whole_network)[0]
        scope.regions.add(Branch.objects.earliest("pk").region)
        client = Client(SERVER_NAME="localhost")
        client.force_login(user)
        yield client


def pages():
    from branches.models import Bank, Branch
    from scoring.methods.registry import METHODS

    first, *others = Branch.objects.order_by("pk").values_list("pk", flat=True)[:4]
    return {
        "overview": "",
        "a region's page": f"?region={Branch.objects.get(pk=first).region_id}",
        "leaders and movers": "ratings/leaders/",
        **{key: f"ratings/{key}/" for key in METHODS},
        "dea, by change, page 200": "ratings/dea/?results_sort=change&results_page=200",
        "kpi, by a group's rating": "ratings/kpi/?results_sort=-market",
        "sales, searched": "ratings/sales/?q=central",
        "side by side": "ratings/side-by-side/",
        "targets": "ratings/targets/",
        "branch scorecard": f"ratings/branches/{first}/",
        "what-if form": f"ratings/branches/{first}/what-if/",
        "bank scorecard": f"ratings/banks/{Bank.objects.earliest('pk').pk}/",
        "four branches compared": "ratings/compare/?" + "&".join(f"branch={pk}" for pk in (first, *others)),
    }


def served(client, address, repeats=REPEATS):
    """The best of some times in milliseconds, by the clock and of this process's CPU, and the size in kilobytes."""
    times = []
    for _ in range(repeats):
        start, cpu = time.perf_counter(), time.process_time()
        response = client.get(f"/admin/{address}")
        times.append((time.perf_counter() - start, time.process_time() - cpu))
        assert response.status_code == 200, address
    return *(1000 * min(each) for each in zip(*times, strict=True)), len(response.content) / 1000


def first_requests(read_ahead):
    """In a new process that has served the sign-in page, as a server's has by the time that it reads ahead."""
    import django
    from django.test import Client

    django.setup()
    from scoring.portal.warming import warm_up

    Client(SERVER_NAME="localhost").get("/admin/login/")
    start = time.process_time()
    if read_ahead:
        warm_up()
    spent, (manager, _regional), addresses = time.process_time() - start, clients(), pages()
    return lambda: (spent, [served(manager, addresses[name], 1) for name in FIRST])


def said(cost):
    return "{:.0f} ms ({:.0f} CPU), {:.0f} kB".format(*cost)


def report():
    from branches.models import Branch
    from scoring.portal.warming import warm_up

    manager, regional = clients()
    print(f"{Branch.objects.count():,} branches, {QUARTERS} quarters. Target: about {TARGET_MS} ms a page.")
    (spent, ahead), (_, at_once) = (measure(first_requests, read_ahead).value for read_ahead in (True, False))
    print(f"{'First requests, in turn':28}{f'after reading ahead, {spent:.1f} s':>30}{'without it':>30}")
    for name, *costs in zip(FIRST, ahead, at_once, strict=True):
        print(f"{name:28}{said(costs[0]):>30}{said(costs[1]):>30}")
    warm_up()
    print(f"{f'The best of {REPEATS}':28}{'whole network':>30}{'one region':>30}")
    for name, address in pages().items():
        print(f"{name:28}{said(served(manager, address)):>30}{said(served(regional, address)):>30}")
    print("Without a target:")
    for name, address in {
        "what if, three methods": pages()["what-if form"] + "?new_staff=5&new_deposits_attracted=1000000",
        "dea as CSV": "ratings/dea/?export=results",
        "workbook": "ratings/workbook/",
    }.items():
        print(f"{name:28}{said(served(manager, address, 1)):>30}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        database = os.environ.get("BENCHMARK_DATABASE_URL", "")
        os.environ.update(
            BANKQUALITY_HOME=home, DATABASE_URL=database, REDIS_URL="", DJANGO_SETTINGS_MODULE="bankquality.settings"
        )
        import django

        django.setup()
        build(int(sys.argv[1]) if sys.argv[1:] else 10_000)
        report()
