"""What a worker does for a run: gather, rate, store."""

from collections import Counter
from typing import Any

from branches import figures
from branches.closing import ensure_open
from branches.models.network import keys_by_code
from branches.periods import Period
from branches.signals import facts_changed
from infrastructure.messages import BadInput, Message, pack
from scoring import VERSION
from scoring.engine import growth, publishing, slow_runs, snapshots
from scoring.engine.assembly import suspect_window, with_quarters
from scoring.engine.facts import Database, gather, has_facts
from scoring.engine.storing import FIELDS as FIELDS
from scoring.engine.storing import store_results
from scoring.engine.suspects import as_stored, end_confirmations, suspect_figures
from scoring.methods.contract import Facts, Method, Progress, Rating, Row, Settings, no_progress
from scoring.methods.frames import left_out
from scoring.methods.registry import METHODS
from scoring.methods.suspects import Suspect
from scoring.models import Methodology, Run, Snapshot

EXCLUDED = {"withdrawn": Message("It is withdrawn."), "closed": Message("It closed before the end of the period.")}


def compute(run: Run) -> None:
    try:
        _compute(run)
    finally:
        if run.follows_answers:
            growth.pace_answers(run)
    growth.prune_drafts(Run.objects.filter(method=run.method, period=run.period))
    publishing.publish_due()


def _compute(run: Run) -> None:
    method, period = METHODS[run.method], run.period.period
    methodology = Methodology.objects.in_force(run.method, period)
    settings = methodology.configured()
    source = Database(period, also=with_quarters(suspect_window(period)))
    gathered, uploads = gather(method, settings, period, source)
    snapshot = snapshots.freeze(gathered)
    facts = snapshots.thaw(snapshot)  # what is rated is exactly what is kept
    suspects = suspect_figures(method, settings, source)
    if _adds_nothing(run, methodology, snapshot, facts, uploads, suspects):
        run.held().delete()
        return
    if slow_runs.hand_over(run, method.seconds(settings, int((facts.rows["period"] == str(period)).sum()))):
        return

    run.report(0.1)
    if run.was_asked_for:
        _refuse_incomplete(method, settings, period, facts)
    rating = rate(
        method, facts, settings, period, refuse=run.was_asked_for, progress=lambda share: run.report(0.1 + 0.8 * share)
    )
    if method.suspects and rating.results:
        suspects += method.suspects(facts, settings, period)
    headline = method.headline_of(rating.results)
    with run.finishing():
        ensure_open([period], enclosing=False)
        Snapshot.objects.bulk_create([snapshot], ignore_conflicts=True)
        outcome = store_results(run, method, tables(rating), headline, rating.notes)
        Run.objects.filter(pk=run.pk).update(
            methodology=methodology,
            snapshot=snapshot,
            formulas=dict(facts.formulas),
            notes=pack(rating.notes),
            program_version=VERSION,
            headline=headline.score if headline.score != method.score else "",
            suspects=as_stored(suspects),
            merged=_merged(method, rating),
            outcome=outcome,
        )
        run.uploads.set(uploads)
        end_confirmations(method, run.period, suspects)
        if method.provides:
            facts_changed.send(
                Run,
                subject=method.rated,
                periods=[period],
                figures=set(method.provides),
                by=None,
                cause=Message("New results of “%(rating)s”.", rating=method.title),
                follows_answers=run.follows_answers,
            )


def _refuse_incomplete(method: Method[Any], settings: Settings, period: Period, facts: Facts) -> None:
    """If nobody has all that the rating needs, and months or earlier totals are why, say which."""
    required = list(method.needs(settings).required)
    own = facts.rows[facts.rows["period"] == str(period)].reindex(columns=required)
    if method.subject == "respondent" or own.notna().all(axis=1).any():
        return
    if gaps := figures.gaps(method.subject, period, required):
        raise BadInput(Counter(gaps.values()).most_common(1)[0][0])


def rate(
    method: Method[Any],
    facts: Facts,
    settings: Settings,
    period: Period,
    *,
    refuse: bool = False,
    explain: bool = True,
    progress: Progress = no_progress,
) -> Rating:
    """A period's rating. If the facts do not suffice it is empty and says why, or with ``refuse`` raises BadInput.

    The empty rating is what takes results away when the upload that they rested on is undone.
    """
    try:
        if not has_facts(facts, period):
            raise BadInput(Message("There is no data for this rating in this period."))
        rating = method.rate(facts, settings, [period], explain=explain, progress=progress)
    except BadInput as refusal:
        if refuse:
            raise
        rating = Rating([], notes=[refusal.message])
    rating.left_out.extend(
        left_out(method.rated, period, {code: EXCLUDED[why] for code, why in facts.excluded.items()})
    )
    return rating


def tables(rating: Rating) -> dict[str, list[Row]]:
    """Every list of rows in a rating, under the name that `Result.table` gives it."""
    return rating.all_tables


def _adds_nothing(
    run: Run, methodology: Methodology, snapshot: Snapshot, facts: Facts, uploads: set[int], suspects: list[Suspect]
) -> bool:
    """Whether nobody asked for this run, and it would only repeat the current one or rate an empty period."""
    if run.was_asked_for:
        return False
    others = Run.objects.filter(method=run.method, period=run.period).exclude(pk=run.pk)
    last = others.exclude(status=Run.Status.QUEUED, attempts=0).order_by("-pk").first()
    if last is None:
        return not has_facts(facts, run.period.period)
    return (
        last.status == Run.Status.SUCCEEDED
        and (last.snapshot_id, last.methodology_id) == (snapshot.digest, methodology.pk)
        and set(last.uploads.values_list("pk", flat=True)) == uploads
        and [each for each in last.suspects if each["figure"]] == as_stored(suspects)
    )


def _merged(method: Method[Any], rating: Rating) -> dict[str, float | None]:
    rows = [row for table in tables(rating).values() for row in table if row.get("merged")]
    keys = keys_by_code(method.rated) if rows else {}
    return {str(keys.get(row.get(method.rated))): row.get("score_of_parts") for row in rows}
