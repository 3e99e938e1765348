"""The pages and API addresses of a filled installation that are worth opening again."""

import re

from django.apps import apps

from branches.models import Branch, Upload
from scoring.methods.registry import METHODS
from scoring.models import Methodology, Result, Run
from surveys.models import Campaign, Invitation
from tests.releases.installation.fill import FIRST, LAST
from tests.releases.interfaces import project

MODELS = {
    "/admin/ratings/branches/": "branches.branch",
    "/admin/ratings/banks/": "branches.bank",
    "/admin/runs/": "scoring.run",
    "/admin/methodologies/versions/": "scoring.methodology",
    "/admin/methodologies/stability/tune/": "scoring.tuning",
    "/admin/expert-weights/": "surveys.campaign",
    "/admin/documents/": "scoring.document",
    "/admin/trials/": "scoring.trial",
    "/admin/guide/upload/": "branches.upload",
    "/admin/guide/directory/from-upload/": "branches.upload",
}
"""Whose key follows, where the address does not say so by ``/admin/app/model/``."""
NO_PAGES = r"/(api/|s/|i18n/|admin/(r/|logout/|<url>|targets/<code>/<pk>/))"
EXPIRING = r"/admin/(guide/(directory|users)|targets/import)/<pk>/"
"""Previews of lists, which are kept for a day."""
PARAMETER = r"<(\w+)>"


def pages():
    """Lists of addresses, of which the first that opens stands for the rest."""
    for route in project.routes():
        if re.match(NO_PAGES, route) or re.match(EXPIRING, route):
            continue
        names = re.findall(PARAMETER, route)
        filled = [re.sub(PARAMETER, str(value), route) for value in _values(route, *names)] if names else [route]
        # These show each kind of row differently.
        if route.endswith("/change/") or {"method", "key", "app_label"} & set(names):
            yield from ([address] for address in filled)
        else:
            yield filled
    own, other = (Branch.objects.get(code=code).pk for code in ("BR-1", "BR-8"))
    yield [f"/admin/ratings/compare/?branch={own}&branch={other}"]
    yield [f"/admin/ratings/branches/{other}/?period={FIRST}"]
    yield [f"/admin/?period={FIRST}"]
    yield [f"/admin/targets/{LAST}/{own}/"]
    for address in ("/admin/", "/admin/ratings/kpi/", f"/admin/ratings/branches/{own}/"):
        yield [f"{address}?period={LAST.year}"]
    for invitation in Invitation.objects.filter(link=None):
        yield [f"/s/{invitation.token}/thanks/" if invitation.is_answered else f"/s/{invitation.token}/"]
    drafting = Invitation.objects.exclude(draft={}).get()
    yield from ([f"/s/{drafting.token}/{step}/"] for step in ("profile", "warm_up", "expected", "perceived", "review"))


def _values(route, name, *others):
    known = {"method": METHODS, "key": METHODS, "code": [LAST, FIRST], "app_label": ["branches", "scoring", "surveys"]}
    assert not others, f"Say how to fill in {route}"
    if name in known:
        return known[name]
    prefix = route.partition("<")[0]
    try:
        model = apps.get_model(MODELS.get(prefix) or ".".join(prefix.split("/")[2:4]))
    except (LookupError, ValueError):
        raise AssertionError(f"Say how to fill in {route}") from None
    return [row.pk for row in _samples(model)]


def _samples(model):
    """One row of each kind."""
    rows = model.objects.order_by("pk")
    if model is Run:
        rated = rows.current().filter(period=str(LAST))
        return [*rated, rows.first(), rows.filter(status="refused").first(), rows.last()]
    if model is Methodology:
        return [rows.current("dea"), rows.first()]
    if model is Upload:
        return {upload.state: upload for upload in rows.reverse()}.values()
    if model is Campaign:
        return sorted(rows, key=lambda campaign: not campaign.links.exists())
    return rows[:1] if model is Branch else rows.reverse()[:1]


def api():
    """Every list, the uploads' problems, and every table of every method's results."""
    for route in project.routes():
        if re.fullmatch(r"/api/v1/\w+/", route) and "schema" not in route:  # /api/v1/runs/
            yield f"{route}?page_size=1000"
    yield from (f"/api/v1/uploads/{upload.pk}/" for upload in Upload.objects.all())
    for method, table in sorted(set(Result.objects.current().values_list("run__method", "table"))):
        yield f"/api/v1/results/{method}/?table={table}&page_size=1000"
    replaced = Run.objects.filter(method="dea", status="succeeded").earliest("pk")
    yield f"/api/v1/results/dea/?run={replaced.pk}"
