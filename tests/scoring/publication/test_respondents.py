"""What managers can learn of respondents, and what analysts are told of cheating."""

import re
from datetime import timedelta

import numpy as np
import pytest
from django.test import Client
from django.utils import timezone

from bankquality.demo.answers import synthetic_answer
from branches.models import Branch, ReportingPeriod
from infrastructure.messages import BadInput
from scoring.engine import publishing
from scoring.engine.audit import verify
from scoring.engine.runs import revise_methodology
from scoring.models import Publication, Run
from surveys.campaigns.cheating import doubtful_answers
from surveys.campaigns.responses import Answer, import_answers, release_comment, set_weight
from surveys.campaigns.setup import change_campaign, create_campaign, create_links
from surveys.chains.shipped import BRANCH
from surveys.models import Campaign, Response
from tests.scoring.admin.desk import url, words
from tests.scoring.publication.bank import Q1, Q2, api
from tests.surveys.samples import send_short

H1 = Q1.enclosing[0]
CHAINS, MET = ("expected", "perceived"), ("fell_short",)


@pytest.fixture
def answer(bank):
    """answer(period, A=5) imports that many honest answers about each branch. E serves worst."""
    rng = np.random.default_rng(0)
    publishing.choose_mode(mode="by_hand", by=None)

    def add(period, parts=CHAINS + MET, **counts):
        campaign = Campaign.objects.filter(period=str(period)).first()
        campaign = campaign or create_campaign(name="Clients", period=period, audience="clients")
        answers = []
        for code, count in counts.items():
            for _ in range(count):
                service = np.full(10, -0.15 * "ABCDE".index(code) - 0.3)
                given = synthetic_answer(rng, BRANCH.indicator_scale(), np.zeros(10), service)
                answers.append(Answer(branch=Branch.objects.get(code=code), **{name: given[name] for name in parts}))
        import_answers(campaign=campaign, answers=answers)
        return campaign

    return add


@pytest.fixture
def publish(work):
    def now(period, methods=("quality",)):
        work()
        publishing.publish(period=ReportingPeriod.objects.of(period), by=None, reason="More.", methods=methods)
        return Publication.objects.filter(method="quality").first()

    return now


def rows(client, period=Q2, **query):
    return {row["branch"]: row for row in api(client, period, "quality", **query)["results"]}


def shown(client, period=Q2, **query):
    """By branch, which of the two kinds of result it has."""
    found = rows(client, period, **query)
    return {code: {key for key in ("gap", "met") if row[key] is not None} for code, row in found.items()}


def numbers(value):
    if isinstance(value, dict | list):
        return [each for item in (value.values() if isinstance(value, dict) else value) for each in numbers(item)]
    return [value] if isinstance(value, float) else []


def everything(client, period=Q2):
    """Every page and file of every publication of the period that could tell of branch A."""
    branch, texts = Branch.objects.get(code="A").pk, []
    pages = [url("method", "quality"), url("branch", branch), url("admin:index"), url("restatements")]
    for publication in Publication.objects.filter(method="quality", period=str(period)):
        for page in [*pages, f"{url('compare')}"]:
            reply = client.get(page, {"period": str(period), "publication": publication.pk, "branch": branch})
            assert reply.status_code == 200
            texts.append(reply.text)
        texts.append(client.get(pages[0], {"period": str(period), "export": "results"}).text)
    return " ".join(texts)


@pytest.mark.slow
def test_chains_and_met_each_need_five_answers(desk, board, answer, publish):
    answer(Q2, A=1, B=4, C=4, D=5)
    answer(Q2, CHAINS, B=1)
    answer(Q2, MET, C=1)
    run = publish(Q2).run

    assert shown(board) == {"A": set(), "B": {"gap"}, "C": {"met"}, "D": {"gap", "met"}}
    assert numbers(rows(board)["A"]) == numbers(rows(board, table="network")) == []
    assert (rows(board)["A"]["rank"], rows(board)["D"]["met_adjusted"]) == (None, None)
    assert rows(board)["D"]["met"] == rows(desk)["D"]["met"]
    lone = f"{rows(desk)['A']['perceived']:.3f}"
    assert (lone in everything(desk), lone in everything(board)) == (True, False)
    assert "there are fewer than five answers" in everything(board)
    for table in (":disclosed", "results:managers", "services"):
        assert not api(board, method="quality", table=table).get("results")
    assert verify(run) == []


@pytest.mark.slow
def test_subtracting_two_runs_gives_nobody_away(desk, north, answer, publish):
    answer(Q2, A=10, B=10)
    first = publish(Q2).run_id
    answer(Q2, A=1)
    second = publish(Q2).run_id

    def subtract(client):
        old, new = (rows(client, run=run)["A"] for run in (first, second))
        return 11 * new["met"] - 10 * old["met"]

    ticks = Response.objects.first().fell_short.replace("none", "").split()
    assert subtract(desk) == pytest.approx(1 - len(ticks) / 10)
    assert numbers(rows(north, run=first)["A"])
    assert numbers(rows(north, run=second)["A"]) == []
    newest = str(rows(desk)["A"]["perceived"])[:8]  # as charts and files hold it
    assert (newest in everything(desk), newest in everything(north)) == (True, False)
    # The newcomer would also show in the network's importance and mean, which B's row holds.
    other = rows(north)["B"]
    assert ({each["importance"] for each in other["shortfalls"]}, other["met_adjusted"]) == ({None}, None)

    answer(Q2, A=4)
    publish(Q2)
    assert shown(north)["A"] == {"gap", "met"}
    set_weight(person=Response.objects.first(), weight=3)
    publish(Q2)
    assert shown(north) == {"A": set(), "B": {"gap", "met"}}


def test_a_half_year_and_a_change_do_not_reveal_a_small_quarter(desk, board, answer, publish):
    answer(Q1, A=2, B=8)
    answer(Q2, A=8, B=8)
    ReportingPeriod.objects.of(H1)
    answer(Q2, B=1)
    for period in (Q1, Q2, H1):
        publish(period)

    assert shown(board, H1) == {"A": set(), "B": {"gap", "met"}}
    assert [bool(rows(client)[code]["moved"]) for client in (desk, board) for code in "AB"] == [True, True, False, True]
    assert (shown(board, table="network")[None], shown(board, H1, table="network")[None]) == ({"gap", "met"}, set())


def test_a_criterion_that_few_ranked_is_withheld(board, answer, publish):
    campaign, chains = answer(Q2), ["C1 > C2 > C3 > C4 > C5"] * 4 + ["C1 > C2 > C3 > C5 > C10"]
    import_answers(campaign=campaign, answers=[Answer(each, each, branch=Branch.objects.first()) for each in chains])
    publish(Q2)
    (row,) = rows(board).values()
    assert [key for key, found in row["criteria"].items() if not numbers(found)] == ["convenience"]


@pytest.mark.parametrize("figure", ["expectations_met", "perceived_quality"])
def test_dea_reads_only_what_managers_may_see(board, answer, publish, figure):
    def rated():
        publish(Q2, ["quality", "dea"])
        return {row["branch"] for row in api(board)["results"]}

    revise_methodology(method="dea", settings={"inputs": ["staff"], "outputs": [figure]}, by=None, effective_from=Q2)
    answer(Q2, A=6, B=6, C=4, D=6)
    assert rated() == {"A", "B", "D"}
    answer(Q2, A=1)
    assert rated() == {"B", "D"}


def test_dea_waits_for_the_earlier_quality_that_it_reads(answer, publish):
    revise_methodology(method="dea", settings={"inputs": ["staff"], "outputs": ["expectations_met"]}, by=None)
    answer(Q1, A=6, B=6)
    answer(Q2, A=6, B=6)
    with pytest.raises(BadInput, match="for 2025-Q1 that managers do not see"):
        publish(Q2, ["quality", "dea"])
    publish(Q1)
    assert publish(Q2, ["quality", "dea"]).period_id == str(Q2)


def test_met_is_the_headline_and_is_never_compared_with_a_gap(board, answer, publish):
    answer(Q1, CHAINS, A=6, E=6)
    answer(Q2, A=12, E=12)
    publish(Q1)
    publish(Q2)
    card = url("branch", Branch.objects.get(code="E").pk)
    old, new = (words(board.get(url("method", "quality"), {"period": str(period)})) for period in (Q1, Q2))

    assert "a rank by gap does not show which branch serves better" in old
    assert ("Rank by gap" in new, "Importance against shortfall" in new, "Places gained" in new) == (True, True, False)
    page = words(board.get(card, {"period": str(Q2)}))
    assert re.search(rf"{rows(board)['E']['met']:.3f}.*Rank 2 of 2.*Priority 3", page)
    assert "of expectations met Clients · Branches rated: 2" in words(
        board.get(url("admin:index"), {"period": str(Q2)})
    )


def test_analysts_see_groups_and_comments_and_managers_only_released_ones(desk, north, answer, publish):
    campaign, branch = answer(Q2, A=5), Branch.objects.get(code="A")
    given = Answer(fell_short="C1 C2 C3", comment="<b>Slow</b>", branch=branch, profile={"age": "over 60"})
    import_answers(campaign=campaign, answers=[given])
    change_campaign(campaign=campaign, service="Cards")
    publish(Q2)
    response, query = Response.objects.first(), {"period": str(Q2)}

    assert "Over 60 Clients 1 0.700" in words(desk.get(url("quality-groups"), query | {"by": "age"}))
    assert "Cards Clients 6" in words(desk.get(url("quality-groups"), query))
    assert "Overall 0.700" in words(desk.get(url("admin:surveys_response_change", response.pk)))
    assert north.get(url("quality-groups")).status_code == 403
    assert "Slow" not in everything(north)
    release_comment(response=response, released=True)
    assert "&lt;b&gt;Slow" in north.get(url("branch", branch.pk), query).text


@pytest.mark.slow
def test_a_stuffed_branch_is_a_suspect_and_is_cleared_in_one_step(desk, board, answer, work):
    campaign = answer(Q2, MET, A=10, B=10, C=10, D=10, E=10)
    link = next(each for each in create_links(campaign=campaign) if each.branch.code == "E")
    work()
    honest = rows(desk)["E"]
    for _ in range(29):
        send_short(Client(), link.url, "none")
    change_campaign(campaign=campaign, stopped=True)
    publishing.choose_mode(mode="unless_suspect", by=None)
    work()
    stuffed, page = rows(desk)["E"], desk.get(url("review"), {"period": str(Q2)})

    assert stuffed["met_rank"] < honest["met_rank"]
    assert rows(board) == {}
    for said in ("in a burst: 29.", "to have been read: 29.", "many in a day: 29 of 39."):
        assert said in words(page)
    assert f"with them; {honest['met']:.3f} and rank {honest['met_rank']} without" in words(page)
    case = re.search(r'name="case" value="(\w+)', page.text)[1]
    desk.post(url("settle", str(Q2)), {"case": case, "action": "exclude", "reason": "Stuffed."})
    work()
    assert rows(board)["E"]["met"] == honest["met"]
    assert Run.objects.current().get(method="quality", period=str(Q2)).suspects == []


def test_imports_are_judged_only_by_their_content_and_honest_clients_pass(desk, answer, work):
    campaign = answer(Q2, A=40, B=40)
    assert doubtful_answers([str(Q2)]) == {}
    for place, response in enumerate(Response.objects.filter(branch__code="A")):
        at = timezone.now() - timedelta(minutes=place)
        Response.objects.filter(pk=response.pk).update(source="anonymous", seconds=6, submitted_at=at)
    assert doubtful_answers([str(Q2)]) == {}

    import_answers(
        campaign=campaign, answers=[Answer(response.expected, response.perceived, branch=response.branch)] * 2
    )
    work()
    page = desk.get(url("review"), {"period": str(Q2)})
    assert "identical chains or comments: 3." in words(page)
    assert words(desk.get(re.search(r'href="([^"]*id__in[^"]*)', page.text)[1])).count("Counts") >= 3
    case = re.search(r'name="case" value="(\w+)', page.text)[1]
    page = desk.post(url("settle", str(Q2)), {"case": case, "action": "confirm", "reason": "A family."}, follow=True)
    assert ("identical chains" in words(page), "Suspect answers: 3" in words(page)) == (False, True)
