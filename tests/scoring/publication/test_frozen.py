"""Whatever happens later, the pages and exports of every publication stay as they were."""

import io
import random
from contextlib import suppress

import openpyxl
import pytest

from bankquality.demo.network import synthetic_network
from branches.attributes import define_attribute, set_attributes
from branches.closing import close_period, reopen_period
from branches.editing import save_edit
from branches.history import record_merger
from branches.models import Branch, Region, ReportingPeriod, Upload
from branches.uploads import receive, undo
from infrastructure import services
from infrastructure.messages import BadInput
from infrastructure.ui.blocks import tables_in
from scoring.engine import publishing
from scoring.engine.runs import revise_methodology
from scoring.models import Publication
from tests.scoring.publication.bank import Q1, Q2, Q3

QUARTERS = [Q1, Q2, Q3]


def upload(table):
    receive(content=table.to_csv(index=False).encode(), name="synthetic.csv", by=None, apply=True, create_branches=True)


def events(rng, reports):
    def any_branch():
        return rng.choice(list(Branch.objects.order_by("pk")))

    def revise_figures():
        rows = reports[reports["period"] == str(rng.choice(QUARTERS))].sample(2, random_state=rng.randrange(99))
        rows = rows.assign(staff=rows["staff"] + 2, client_funds=rows["client_funds"] * rng.choice([1.2, 10]))
        upload(
            rows.assign(name=rows["name"] + rng.choice(["", " II"]), region=rng.choice(sorted(set(reports["region"]))))
        )

    def undo_one():
        if later := list(Upload.objects.in_force())[2:]:
            undo(upload=rng.choice(later), by=None)

    def move():
        branch = any_branch()
        branch.region = rng.choice(list(Region.objects.order_by("pk")))
        save_edit(row=branch, changed=["region"], by=None, effective_from=rng.choice([None, *QUARTERS]))

    def change_kind():
        values = {any_branch().code: {define_attribute(name="Format", by=None).code: rng.choice("ab")} for _ in "123"}
        set_attributes(values=values, by=None, effective_from=rng.choice([None, *QUARTERS]))

    def merge():
        record_merger(survivor=any_branch(), absorbed=[any_branch()], first=rng.choice(QUARTERS[1:]), by=None)

    def change_methodology():
        method, settings = rng.choice([("dea", {"returns": "vrs", "malmquist": True}), ("kpi", {"segments": 2})])
        revise_methodology(method=method, settings=settings, by=None, effective_from=rng.choice([None, *QUARTERS]))

    def close_or_reopen():
        period = rng.choice(QUARTERS)
        if ReportingPeriod.objects.of(period).closed_at:
            reopen_period(period=period, by=None, reason="A typo.")
        else:
            close_period(period=period, by=None)

    chosen = [revise_figures, revise_figures, undo_one, move, merge, change_methodology, close_or_reopen]
    return [revise_figures, *rng.sample(chosen, len(chosen)), change_kind]


def everything(client, branch, **query):
    """What each page shows but for its notices, every table's file, and the workbook but for its provenance."""
    card, seen = f"ratings/branches/{branch}/", {}
    pages = ["", "ratings/dea/", "ratings/kpi/", "ratings/sales/", "ratings/side-by-side/", "ratings/compare/", card]
    for address in [*pages, f"{card}figures/", f"{card}what-if/"]:
        page = client.get(f"/admin/{address}", query | {"branch": branch, "new_staff": 3})
        assert page.status_code == 200, address
        tables = tables_in(page.context_data["sections"])
        shown = (
            page.text.partition("<main")[2].partition("</main>")[0].rpartition('role="status">')[2].partition("</p>")[2]
        )
        seen[address] = shown, {key: list(table.values()) for key, table in tables.items()}
    book = openpyxl.load_workbook(io.BytesIO(client.get("/admin/ratings/workbook/", query).content))
    return seen | {sheet.title: list(sheet.values) for sheet in book if sheet.title != "Provenance"}


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "mode"), [(2, "unless_suspect"), (3, "at_once")])
def test_random_events_change_no_publication(seed, mode, work, make_user, signed_in):
    rng, network = random.Random(seed), synthetic_network(QUARTERS, 8, seed)
    publishing.choose_mode(mode=mode, by=None)
    upload(network.market)
    upload(network.reports)
    work()
    for period in QUARTERS:
        publishing.publish(period=ReportingPeriod.objects.of(period), by=None, reason="Reviewed.")
    own = Branch.objects.get(code="BR-001")
    board = signed_in(make_user("manager", "director", whole_network=True))
    regional = signed_in(make_user("manager", "regional", regions=[own.region], branches=[own]))
    recorded, present, watched = {}, {}, QUARTERS[1 + seed % 2]

    def record():
        """The present pages of a period may change only by a new publication."""
        services.pulse(services.WARNINGS)
        for period in QUARTERS[1:]:
            last = Publication.objects.filter(period=str(period))[0].pk
            client = (board, regional)[last % 2]
            if last not in recorded and period == watched:
                recorded[last] = client, str(period), everything(client, own.pk, period=str(period), publication=last)
            now = [
                client.get(f"/api/v1/results/{method}/?period={period}").json()["results"] for method in ("dea", "kpi")
            ]
            now.append(client.get(f"/admin/ratings/kpi/?period={period}&export=results").content)
            assert present.setdefault(last, now) == now

    record()
    for event in events(rng, network.reports):
        with suppress(BadInput):  # such as a change of a closed period
            event()
        work()
        if rng.random() < 0.5:
            with suppress(BadInput):
                publishing.publish(
                    period=ReportingPeriod.objects.of(rng.choice(QUARTERS[1:])), by=None, reason="Reviewed."
                )
        record()

    assert len(recorded) > 1
    for publication, (client, period, pages) in recorded.items():
        assert everything(client, own.pk, period=period, publication=publication) == pages
