"""Tune the stability model in the background, look at the error, and adopt the result."""

from dataclasses import dataclass

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from branches.downloads import xlsx_file
from branches.models import Bank
from branches.tables import export
from branches.wording import period_name
from infrastructure import jobs
from infrastructure.messages import BadInput, Message
from infrastructure.ui.fragments import job_status, number_input
from infrastructure.ui.numbers import written
from infrastructure.ui.pages import portal_view, refusal_shown, signed_in
from infrastructure.ui.tables import Cell, Heading, Table, before_after, numeric
from infrastructure.wording import number, say
from scoring.admin.fields.form import values_of
from scoring.admin.pages import admin_page
from scoring.admin.saving import proposal_page, trail_to
from scoring.methods.stability import METHOD, index_title
from scoring.models import Methodology, Tuning
from scoring.pages.stability.tuning import (
    FEWEST_SCORES,
    BadScores,
    Balances,
    Example,
    read_examples,
    read_score,
    start_tuning,
    stored_balances,
)

MOST_TYPED = 600
"""Django takes a thousand fields in one request. More scores than this go in a file."""
LARGEST_FILE_MB = 2
SHOWN_PROBLEMS = 20


@dataclass
class ScoreRow:
    bank: Bank
    period: str
    last_score: float | None
    text: str
    error: str = ""

    @property
    def field(self) -> str:
        return f"score-{self.bank.pk}-{self.period}"


@portal_view("scoring.add_tuning")
def start(request: HttpRequest) -> HttpResponse:
    current = Methodology.objects.current("stability")
    settings = METHOD.restore(current.settings)
    balances, aim = stored_balances(settings), request.POST.get("aim", "index")
    rows = _score_rows(balances)[:MOST_TYPED]
    problems: list[Message] = []
    if request.method == "POST":
        for row in rows:
            row.text = request.POST.get(row.field, "").strip()
        with refusal_shown(request):
            examples = None
            if aim == "typed":
                examples = _typed_examples(rows, balances)
            elif aim == "file":
                try:
                    examples = read_examples(_content(request.FILES.get("file")), balances, settings)
                except BadScores as refusal:
                    problems = refusal.problems[:SHOWN_PROBLEMS]
                    raise
            weights = bool(request.POST.get("rule_weights"))
            tuning = start_tuning(methodology=current, examples=examples, rule_weights=weights, by=signed_in(request))
            return redirect("scoring:tuning", tuning.pk)
    return admin_page(
        request,
        "tune",
        title=_("Tune the model"),
        trail=trail_to(current),
        aim=aim,
        index=index_title(settings),
        codes=", ".join(settings.scale.titles),
        scores=_scores_table(rows),
        problems=problems,
        cut_short=len(balances) > len(rows),
        fewest=FEWEST_SCORES,
        tunings=_tunings_table(),
    )


def _score_rows(balances: Balances) -> list[ScoreRow]:
    """A row for each stored balance, with the score that it was given last time."""
    last = Tuning.objects.filter(examples__isnull=False).values_list("examples", flat=True).first()
    scores = {(each["bank"], each["period"]): each["score"] for each in last or ()}
    banks = {bank.code: bank for bank in Bank.objects.all()}
    found = [(banks[code], period, scores.get((code, period))) for code, period in balances]
    return [ScoreRow(bank, period, score, "" if score is None else written(score)) for bank, period, score in found]


def _scores_table(scores: list[ScoreRow]) -> Table:
    rows = []
    for row in scores:
        period = period_name(row.period)
        rows.append([row.bank, period, number_input(row.text, f"{row.bank}, {period}", row.error, name=row.field)])
    headings = [*map(Heading, (_("Bank"), _("Period"), _("Your score")))]
    return Table(
        "scores", _("Scores"), headings, rows, css_class="long", if_empty=_("No bank balances have been uploaded yet.")
    )


def _index(tuning: Tuning) -> str:
    return say(index_title(METHOD.restore(tuning.methodology.settings)))


def _tunings_table() -> Table:
    rows = [
        [
            Cell(tuning.created_at, link=reverse("scoring:tuning", args=[tuning.pk])),
            tuning.started_by,
            _("Own scores") if tuning.examples else _index(tuning),
            job_status(tuning),
            before_after(tuning.error_before, tuning.error_after, 2) if tuning.held_out else "",
        ]
        for tuning in Tuning.objects.select_related("started_by", "methodology").defer("settings")[:20]
    ]
    headings = [*map(Heading, (_("When"), _("Who"), _("Aim"), _("Status"))), numeric(_("Held-out error"))]
    return Table("tunings", _("Earlier tunings"), headings, rows)


def _typed_examples(rows: list[ScoreRow], balances: Balances) -> list[Example]:
    examples = []
    for row in rows:
        key = (row.bank.code, row.period)
        try:
            if row.text:
                examples.append(Example(*key, balances[key], read_score(row.text)))
        except BadInput as refusal:
            row.error = say(refusal.message)
    if any(row.error for row in rows):
        raise BadInput(Message("Correct the scores that are marked below."))
    return examples


def _content(file: UploadedFile | None) -> bytes:
    if file is None:
        raise BadInput(Message("Choose a file."))
    if (file.size or 0) > LARGEST_FILE_MB * 2**20:
        raise BadInput(Message("The file is larger than %(limit)s MB.", limit=LARGEST_FILE_MB))
    return file.read()


@portal_view("scoring.add_tuning")
def blank_scores(request: HttpRequest) -> HttpResponse:
    balances = stored_balances(METHOD.restore(Methodology.objects.current("stability").settings))
    rows = [[row.bank.code, row.bank.name, row.period, row.last_score] for row in _score_rows(balances)]
    sheet = export.Sheet(_("Scores"), ["bank", "name", "period", "score"], rows)
    return xlsx_file("bank-scores", export.to_xlsx([sheet]))


@portal_view("scoring.view_tuning")
def result(request: HttpRequest, pk: int) -> HttpResponse:
    tuning, current = get_object_or_404(Tuning, pk=pk), Methodology.objects.current("stability")
    # Adopting a fit of an earlier version would silently undo whatever has been edited since.
    outdated = values_of(current) not in (values_of(tuning.methodology), tuning.settings)
    comment = _("Tuned to the analyst’s scores.") if tuning.examples else _("Tuned to Kromonov’s index.")
    if not tuning.examples and METHOD.restore(tuning.methodology.settings).ratios:
        comment = _("Tuned to the weighted index.")
    errors = _("Held-out error: %(after)s, against %(before)s before.") % {
        "before": number(tuning.error_before, 2),
        "after": number(tuning.error_after, 2),
    }
    return proposal_page(
        request,
        "tuning",
        title=str(tuning),
        current=current,
        proposed=None if outdated else tuning.settings,
        comment=f"{comment} {errors}",
        tuning=tuning,
        index=_index(tuning),
        outdated=outdated,
        live=tuning.is_active,
    )


@portal_view("scoring.change_tuning")
@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    jobs.cancel(get_object_or_404(Tuning, pk=pk))
    return redirect("scoring:tuning", pk)
