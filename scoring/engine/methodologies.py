"""Saving a methodology over the version that was looked at, and writing one as a file."""

from collections.abc import Mapping
from typing import Any

import tomli_w
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef

from branches.formulas.terms import Formulas
from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.engine.runs import revise_methodology
from scoring.methods.contract import Settings
from scoring.methods.registry import METHODS
from scoring.models import Methodology, Publication, Result, Trial


@transaction.atomic
def save_over(
    *,
    seen: Methodology,
    settings: Mapping[str, Any],
    by: User | None,
    comment: str = "",
    effective_from: Period | None = None,
) -> Methodology:
    """`revise_methodology`, refused if someone has saved another version since ``seen``. Unchanged gives ``seen``."""
    method = METHODS[seen.method]
    configured = method.configure(settings)
    if configured == seen.configured() and seen != Methodology.objects.current(seen.method):
        return seen
    if method.check:
        method.check(configured)
    if method.check_revision:
        method.check_revision(seen.configured(), configured)
    revised = revise_methodology(
        method=seen.method, settings=settings, by=by, comment=comment, effective_from=effective_from
    )
    # Checked afterwards, when the version's number is taken and no rival can slip in.
    if revised.version > seen.version + 1:
        raise BadInput(Message("Not saved: someone else has saved a newer version meanwhile. Look at theirs first."))
    return revised


def as_toml(settings: Settings, heading: str, formulas: Formulas | None = None) -> str:
    """A file for ``bankquality score --settings``. TOML has no blank value, so a blank setting is left out."""
    comment = "".join(f"# {line}\n" for line in heading.splitlines())
    values = settings.model_dump(mode="json", exclude_none=True) | ({"formulas": dict(formulas)} if formulas else {})
    return f"{comment}\n{tomli_w.dumps(values)}"


def reads_figure(*, code: str, **kwargs: Any) -> bool:
    """Receives `figure_deleting`: whether any version or trial of a methodology names the figure."""
    kept: list[Any] = [*Methodology.objects.filter(method__in=METHODS), *Trial.objects.filter(method__in=METHODS)]
    return any(code in METHODS[each.method].needs(each.configured()).figures for each in kept)


def first_unpublished(method: str) -> Period | None:
    """The quarter after the last period of which managers have results, or None if they have none."""
    rated = Result.objects.filter(run=OuterRef("run"), table=Result.RESULTS)
    published = Publication.objects.filter(Exists(rated), method=method)
    # A half-year or year may be published from its first quarters while it is still running.
    last = published.filter(period__code__contains="Q") or published
    end = max(last.values_list("period__ends_on", flat=True), default=None)
    return Period.containing(end).shifted(1) if end else None
