"""The period that every page shows."""

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import Http404, HttpRequest

from branches.models import ReportingPeriod
from branches.models.access import Viewer
from scoring.methods.registry import METHODS
from scoring.models import Publication, Result, Run, methods_in_use
from scoring.models.results import AUDITS

SESSION_KEY = "period"


def chosen_period(request: HttpRequest) -> ReportingPeriod | None:
    """The one in ``?period=``, which then holds; else the latest."""
    periods = ReportingPeriod.objects.all()
    if code := request.GET.get("period"):
        asked = next((period for period in periods if period.code == code), None)
        if asked is None:
            raise Http404
        if request.session.get(SESSION_KEY) != code:
            request.session[SESSION_KEY] = code
        return asked
    return periods.filter(code=request.session.get(SESSION_KEY, "")).first() or latest_period(request.user)


def latest_period(user: Viewer) -> ReportingPeriod | None:
    """The latest with branches' results that the user sees."""
    periods = ReportingPeriod.objects.all()
    shown = (
        Run.objects.current()
        if user.has_perm(AUDITS)
        else Run.objects.filter(pk__in=Publication.objects.newest().values("run"))
    )
    shown = shown.filter(method__in=methods_in_use())
    rated = shown.filter(Exists(Result.objects.filter(run=OuterRef("pk"), table=Result.RESULTS)))
    # Answers arrive while a quarter is still running, and banks publish on their own dates: branch reports lead.
    from_reports = [key for key, method in METHODS.items() if method.subject == "branch"]
    for runs in (rated.filter(method__in=from_reports), rated):
        with_results = list(periods.filter(code__in=runs.values("period")))
        if with_results:
            return next((each for each in with_results if each.period.kind == "quarter"), with_results[0])
    return periods.first()


def offered_periods(user: Viewer, chosen: ReportingPeriod | None) -> QuerySet[ReportingPeriod]:
    """A manager is not offered those of which nothing is published."""
    periods = ReportingPeriod.objects.all()
    if user.has_perm(AUDITS):
        return periods
    published = Publication.objects.filter(method__in=methods_in_use())
    return periods.filter(Q(code__in=published.values("period")) | Q(code=chosen.code if chosen else ""))
