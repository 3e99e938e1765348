"""The PDFs of five branches whose efficiency is 100%, 90%, 80%, 60% and 50%, read back by another library."""

import io
import re
from datetime import timedelta

import numpy as np
import pytest
from django.contrib.auth.models import User
from django.core import mail
from django.core.management import CommandError, call_command
from django.utils import timezone
from pypdf import PdfReader

from branches.models import Branch, Region, ReportingPeriod
from scoring.engine import publication_mail
from scoring.engine.publishing import choose_mode, publish
from scoring.engine.runs import revise_methodology
from scoring.engine.targets.setting import Wanted, set_targets
from scoring.models import Document, Publication, Recipient, Result
from scoring.reports import making, scorecards
from scoring.reports.board import _histogram
from tests.scoring.admin.desk import submit, url, words
from tests.scoring.publication.bank import Q2, Q3, report


def pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def names(texts):
    """Whose scorecard each page is."""
    return [re.search(r"Branch (\w)", text)[1] for text in texts]


@pytest.fixture
def ask(work):
    def asked(client, kind, period=Q2, language="en", region=""):
        client.post(f"{url('documents')}?period={period}&region={region}", {"kind": kind, "language": language})
        work()
        return client.get(url("document", Document.objects.first().pk))

    return asked


def test_the_report_has_its_parts_in_text_and_vectors(board, ask, work):
    targets = [Wanted(branch.pk, "loans_issued", 700, at_most=False) for branch in Branch.objects.all()]
    set_targets(period=Q3, targets=targets, by=None)
    report(Q3)
    work()
    response = ask(board, "report", Q3)
    assert "bankquality-report-2025-Q3.pdf" in response["Content-Disposition"]
    assert not any(page.images for page in PdfReader(io.BytesIO(response.content)).pages)
    texts = pages(response.content)
    assert 4 <= len(texts) <= 10
    assert "76% efficient" in texts[0]
    assert "Targets met: 3 of 5 (60%)" in texts[0]
    assert "Arrows show the mean change on Q2 2025" in texts[0]
    whole = " ".join(texts)
    assert "rivals are those" not in whole
    assert "South 3 63% North 2 95%" in whole
    for part in ("The ratings", "Branches that need attention", "Method and limits", "Provenance"):
        assert part in whole
    assert Publication.objects.get(method="dea", period=str(Q3)).run.input_hash[:12] in whole
    assert "Методика й обмеження" in " ".join(pages(ask(board, "report", Q3, language="uk").content))


def test_the_report_says_who_the_rivals_are(board, ask, work):
    settings = {"inputs": ["staff"], "outputs": ["loans_issued"], "peer_group": "region"}
    revise_methodology(method="dea", settings=settings, by=None, effective_from=Q3)
    report(Q3)
    work()
    assert "A branch’s rivals are those with the same “Region”." in " ".join(pages(ask(board, "report", Q3).content))


def test_a_printed_step_names_the_target_on_its_figure(board):
    branch = Branch.objects.get(code="E").pk
    set_targets(period=Q3, targets=[Wanted(branch, "staff", 8, at_most=True)], by=None)
    (page,) = pages(board.get(url("branch-pdf", branch), {"period": Q2}).content)
    assert re.search("from 10 to 9.*A first step: the target for Q3 2025 is at most 8.", page)


def test_a_pdf_holds_the_publication_even_for_an_analyst(desk, ask, work):
    first = Publication.objects.filter(period=str(Q2)).first().pk
    choose_mode(mode="by_hand", by=None)
    report(Q2, E=700)
    work()
    address = url("branch-pdf", Branch.objects.get(code="E").pk)
    (page,) = pages(desk.get(address, {"period": Q2}).content)
    assert "50%" in page
    assert "76% efficient" in pages(ask(desk, "report").content)[0]
    publish(period=ReportingPeriod.objects.of(Q2), by=None, reason="Recounted.")
    assert re.search("70%.*As restated on", pages(desk.get(address).content)[0])
    assert "70%" not in pages(desk.get(address, {"publication": first}).content)[0]
    assert Result.table_for(Recipient.of(User.objects.get(username="analyst")), "quality") == "results:managers"

    report(Q3)
    work()
    assert "Nothing is published for Q3 2025" in words(desk.get(address, {"period": Q3}, follow=True))


def test_a_manager_gets_only_their_own_branches_and_files(north, board, ask):
    south = Region.objects.get(code="South")
    assert names(pages(ask(north, "scorecards").content)) == ["A", "B"]
    whole = " ".join(pages(ask(north, "report").content))
    assert "95% efficient" in whole
    assert not re.search(r"South|Branch [CDE]\b", whole)
    assert north.get(url("branch-pdf", Branch.objects.get(code="E").pk)).status_code == 404
    own = url("document", Document.objects.first().pk)
    assert ask(north, "report", region=south.pk).status_code == 404
    assert "None of these branches is rated" in words(north.get(url("documents")))

    assert board.get(own).status_code == 404
    User.objects.get(username="north").scope.regions.set([south])
    assert "rights have changed" in words(north.get(own, follow=True))
    assert names(pages(ask(board, "scorecards", region=south.pk).content)) == ["C", "D", "E"]


def test_any_text_stays_text_on_one_page_each(board, ask, work, monkeypatch):
    name = '#panic("x") *b* $x$ <a> @r \\ // ] Ґї'
    Branch.objects.filter(code="A").update(name=name)
    Branch.objects.filter(code="B").update(name="Дуже довга назва " * 11)
    choose_mode(mode="at_once", by=None)
    report(Q2, E=450)
    work()
    figures = ["staff", "loans_issued", "profit", "client_funds", "loan_portfolio", "problem_loans", "operating_income"]
    for period in (Q2, Q3):
        many = [Wanted(Branch.objects.get(code="E").pk, figure, 5, True) for figure in figures]
        set_targets(period=period, targets=many, by=None, reason="For reasons that take long to tell. " * 12)
    monkeypatch.setattr(scorecards, "PAGES_AT_ONCE", 2)
    content = ask(board, "scorecards").content
    texts = pages(content)
    assert len(texts) == len(PdfReader(io.BytesIO(content)).outline) == 5
    assert any(name in text for text in texts)
    assert "Targets for Q3 2025" in texts[-1]


def test_the_page_follows_a_job_and_old_files_go(board, work):
    for _ in range(2):
        page = board.post(url("documents"), {"kind": "workbook", "language": "uk"}, follow=True)
    assert "every 2s" in page.text
    work()
    page, document = board.get(url("documents")), Document.objects.get()
    assert ("every 2s" in page.text, url("document", document.pk) in page.text) == (False, True)
    assert board.get(url("document", document.pk)).content.startswith(b"PK")
    making.delete_old()
    assert Document.objects.update(created_at=timezone.now() - timedelta(hours=25))
    making.delete_old()
    assert not Document.objects.exists()


def test_mail_carries_a_managers_scorecards_only_if_allowed(desk, north, board, work, monkeypatch):
    def attachments():
        mail.outbox.clear()
        Publication.objects.update(awaits_mail=True)
        publication_mail.queue_letters()
        work()
        return {letter.to[0].partition("@")[0]: letter.attachments for letter in mail.outbox}

    assert attachments() == {"north": [], "director": []}
    submit(desk, url("publishing"), {"attach": "on"})
    monkeypatch.setattr(making, "MOST_ATTACHED", 4)
    sent = attachments()
    ((name, content, kind),) = sent["north"]
    assert (name, kind, sent["director"]) == ("bankquality-scorecards-2025-Q2.pdf", "application/pdf", [])
    assert names(pages(content)) == ["A", "B"]


def test_the_command(north, tmp_path):
    def made(*arguments):
        call_command("report", *arguments, "--output", tmp_path / "out.pdf")
        return pages((tmp_path / "out.pdf").read_bytes())

    assert "76% efficient" in made("2025-Q2")[0]
    assert names(made("2025-Q2", "--scorecards")) == list("ABCDE")
    assert names(made("2025-Q2", "--scorecards", "--user", "north")) == ["A", "B"]
    assert "63%" in made("2025-Q2", "--region", "south", "--language", "uk")[0]
    for arguments, cause in [
        (["2030"], "Nothing is published"),
        (["soon"], "not a period"),
        (["2025-Q2", "--branch", "Z"], "No single branch"),
        (["2025-Q2", "--branch", "E", "--user", "north"], "None of these branches"),
    ]:
        with pytest.raises(CommandError, match=cause):
            made(*arguments)


@pytest.mark.parametrize(
    ("values", "is_share", "counts", "first", "last"),
    [
        ([0.55, 0.6, 0.61, 1, 1], True, [2, 1, 0, 0, 2], "50%", "100%"),
        ([1, 1], True, [2], "99%", "100%"),
        ([0, 35, 100], False, [1, 1, 0, 0, 1], "0", "100"),
        ([-0.25, 0, 0.1], False, [1, 0, 0, 0, 0, 1, 0, 1], "−0.3", "0.1"),
    ],
)
def test_a_histogram_counts_between_round_edges(values, is_share, counts, first, last):
    found = _histogram(np.array(values), is_share)
    assert (found["counts"], found["edges"][0], found["edges"][-1]) == (counts, first, last)
