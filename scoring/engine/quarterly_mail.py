"""What analysts and managers are told once a recalculation has ended."""

from collections.abc import Iterator

from django.core.mail import EmailMessage
from django.utils.translation import gettext as _

from branches.accounts.roles import Role, role_of
from branches.periods import Period
from branches.wording import figure_names, period_name
from infrastructure.wording import say
from scoring.engine import letters
from scoring.engine.drafts import drafts_of
from scoring.engine.quarterly import ending_with
from scoring.methods.registry import METHODS
from scoring.models import Announcement, Installation, Recalculation, Result, Run, methods_in_use

MOST_NAMES = 20
MOST_REASONS = 10


def deliver(announcement: Announcement) -> None:
    letters.send(announcement, lambda: _compose(announcement))


def summary(recalculation: Recalculation) -> str:
    """How each rating went, who is missing from it and why, and what was held back from managers."""
    lines, names = [], figure_names()
    for period in ending_with(recalculation.period.period):
        runs = list(recalculation.runs.filter(period=str(period), method__in=methods_in_use()))
        lines += ["", period_name(period)]
        if not runs:
            lines.append("  " + _("The period is closed, and was left as it is."))
        for run in sorted(runs, key=lambda run: list(METHODS).index(run.method)):
            lines.append(f"  {run.get_method_display()}: {_outcome(run, names)}")
            lines += [f"    - {line}" for line in _missing(run, names)]
        lines += [f"  {line}" for line in _held(period, names)]
    return "\n".join(lines[1:])


def _held(period: Period, names: dict[str, str]) -> Iterator[str]:
    mode = Installation.get().publishing
    held = [(draft, draft.hold(mode)) for draft in drafts_of([str(period)]) if not draft.is_published]
    for draft, reason in held:
        yield _("Not published: %(rating)s. %(reason)s") % {
            "rating": say(draft.method.title),
            "reason": say(reason, names),
        }
    if held:
        yield _("Review and publish: %(address)s") % {"address": letters.address("scoring:review", str(period))}


def _compose(announcement: Announcement) -> EmailMessage:
    recalculation = announcement.recalculation
    period = recalculation.period.period
    links = "\n".join(
        f"{period_name(each)}: {letters.address('admin:index', str(each))}" for each in ending_with(period)
    )
    if role_of(announcement.user) in (Role.ANALYST, Role.ADMINISTRATOR):
        subject = _("%(period)s: summary of the recalculation")
        advice = _("Upload what is missing, and the ratings will be updated without further steps.")
        body = f"{summary(recalculation)}\n\n{advice}"
    else:
        subject, body = _("%(period)s: branch ratings are ready"), _("The results of your branches are in the portal.")
    return EmailMessage(subject % {"period": period_name(period)}, f"{body}\n\n{links}\n", to=[announcement.user.email])


def _outcome(run: Run, names: dict[str, str]) -> str:
    if run.status != Run.Status.SUCCEEDED:
        return f"{run.get_status_display()}. {say(run.error, names)}".strip()
    rated, left_out = (
        run.results.filter(table=table).values("branch", "bank").distinct().exclude(branch=None, bank=None).count()
        for table in (Result.RESULTS, Result.LEFT_OUT)
    )
    return _("rated: %(rated)s, left out: %(left_out)s") % {"rated": rated, "left_out": left_out}


def _missing(run: Run, names: dict[str, str]) -> Iterator[str]:
    by_reason: dict[str, list[str]] = {}
    left_out = run.results.filter(table=Result.LEFT_OUT).exclude(branch=None, bank=None)
    for result in left_out.select_related("branch", "bank").order_by("branch", "bank"):
        by_reason.setdefault(say(result.row.get("reason"), names), []).append(str(result.branch or result.bank))
    commonest = sorted(by_reason.items(), key=lambda item: -len(item[1]))
    for reason, subjects in commonest[:MOST_REASONS]:
        more = [_("others: %(count)s") % {"count": len(subjects) - MOST_NAMES}] if subjects[MOST_NAMES:] else []
        yield f"{', '.join(subjects[:MOST_NAMES] + more)} — {reason}"
    if others := sum(len(subjects) for _reason, subjects in commonest[MOST_REASONS:]):
        yield _("For other reasons, which the portal lists: %(count)s") % {"count": others}
