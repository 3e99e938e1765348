"""The lines above a page of ratings that say how far it can be relied on."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from infrastructure import services
from scoring.methods.registry import METHODS
from scoring.models import Installation, Publication
from scoring.portal.period_ratings import PeriodRatings


@dataclass(frozen=True)
class Notice:
    text: str
    tone: str = "info"
    link: str = ""
    link_text: str = ""
    printed: bool = True


def notices(ratings: PeriodRatings, methods: Collection[str]) -> Iterator[Notice]:
    if silent := services.warnings():
        yield Notice(" ".join(map(ratings.say, silent)), "warning", printed=False)
    if ratings.as_of:
        made = Publication.objects.get(pk=ratings.as_of).at
        text = _("These are the results as they stood for managers on %(moment)s.") % {"moment": moment(made)}
        yield Notice(text, "info", reverse("admin:index", query={"period": ratings.code}), _("Show today’s"))
    elif ratings.period and ratings.period.closed_at:
        yield Notice(_("This period is closed: its figures and results are final."), "plain")
    if drafts := [key for key in methods if key in ratings.drafts]:
        text = _("Draft, which managers do not see: %(ratings)s.") % {"ratings": _titles(ratings, drafts)}
        yield Notice(text, "warning", ratings.link("scoring:review"), _("Review and publish"))
    yield from _restatements(ratings, [key for key in methods if key not in drafts])
    for text, keys in _grouped((ratings.staleness(key), key) for key in methods).items():
        run = ratings.overtaking[keys[0]]
        link = ratings.run_link(run) if len(keys) == 1 else ""
        yield Notice(
            f"{_titles(ratings, keys)}. {text}", "info" if run.is_active else "warning", link, _("Open the run")
        )
    if ratings.reads_drafts and Installation.get().offers_publishing:
        text = _("Results are published at once, slips and all. They can now wait while anything is suspect.")
        yield Notice(text, "info", reverse("scoring:publishing"), _("Choose when to publish"), printed=False)


def moment(at: datetime) -> str:
    return date_format(timezone.localtime(at), "DATETIME_FORMAT")


def _restatements(ratings: PeriodRatings, methods: list[str]) -> Iterator[Notice]:
    def sentence(publication: Publication) -> str:
        day = date_format(timezone.localdate(publication.at))
        return " ".join([_("Restated on %(day)s.") % {"day": day}, *map(ratings.say, publication.reasons)])

    restating = (each for key in methods if (each := ratings.publications.get(key)) and each.restates_id)
    for text, keys in _grouped((sentence(each), each.method) for each in restating).items():
        yield Notice(
            f"{_titles(ratings, keys)}. {text}", "info", ratings.link("scoring:restatements"), _("What changed")
        )


def _grouped(sentences: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """The methods of which each sentence is true."""
    alike: dict[str, list[str]] = {}
    for text, method in sentences:
        if text:
            alike.setdefault(text, []).append(method)
    return alike


def _titles(ratings: PeriodRatings, methods: Iterable[str]) -> str:
    return ", ".join(ratings.say(METHODS[key].title) for key in methods)
