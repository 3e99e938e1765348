from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from branches.models import Region
from scoring.models import Result
from tests.scoring.portal import network
from tests.scoring.portal.pages import addresses


def counts(client, make_user, branches):
    with transaction.atomic():
        network.fill(branches)
        laggards = Result.objects.filter(run__method="dea", run__period=str(network.Q2), score__lt=1).order_by("score")
        pages = addresses(*(result.branch for result in laggards[:2]))
        pages += ["ratings/workbook/", "ratings/kpi/?export=results"]
        client.force_login(make_user("manager", regions=Region.objects.all()))
        found = []
        for page in pages:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(f"/admin/{page}").status_code == 200
            # A snapshot is read once and then kept.
            found.append(sum('FROM "scoring_snapshot"' not in query["sql"] for query in queries))
        transaction.set_rollback(True)
    return found


def test_queries_do_not_grow_with_the_branches(client, make_user):
    # Both fit on one page. In both somebody needs attention and a KPI segment is large enough to name a rival,
    # since each of these takes one query.
    assert counts(client, make_user, 24) == counts(client, make_user, 16)
