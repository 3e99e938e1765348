"""The guide's page, and the pages of other parts that it leads through."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from branches import uploads
from branches.accounts.passwords import awaiting_password, has_mail_server
from branches.accounts.roles import Role
from branches.admin.list_kinds import DirectoryImport, UsersImport, managers_page
from branches.admin.uploads.pages import RETURN_TO
from branches.lists.managers import plan_managers
from branches.models import Attribute, Branch, Upload
from branches.periods import Period
from branches.tables import limits
from branches.wording import period_name
from infrastructure import services
from infrastructure.messages import BadInput
from infrastructure.ui.pages import portal_page, portal_view, refusal_shown, signed_in
from scoring.admin.guide import results
from scoring.admin.guide.ratings import RatingCard
from scoring.admin.methodologies import switched_off
from scoring.admin.pages import method_or_404
from scoring.engine import publishing
from scoring.engine.at_hand import AtHand
from scoring.models import Result, methods_in_use
from scoring.portal.overview import overview_page

PERMISSION = "scoring.add_methodology"
UPLOADS_LISTED = 5


def _home(step: str = "") -> tuple[str, str]:
    return _("Set-up guide"), reverse("scoring:guide", fragment=step or None)


@admin.site.admin_view
def first_page(request: HttpRequest) -> Any:
    """Until something is rated, an analyst's first page is the guide."""
    rated = Result.objects.filter(table=Result.RESULTS, run__method__in=methods_in_use())
    return _page(request) if request.user.has_perm(PERMISSION) and not rated.exists() else overview_page(request)


@portal_view(PERMISSION)
def guide(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return _page(request)
    card = RatingCard(method_or_404(request.POST.get("method", "")), AtHand(), request.POST)
    try:
        card.accept(signed_in(request))
    except BadInput as refusal:
        card.refusal = refusal.message
        return _page(request, card)
    return redirect(_home("ratings")[1])


def _page(request: HttpRequest, refused: RatingCard | None = None) -> HttpResponse:
    at_hand = refused.at_hand if refused else AtHand()
    cards = [
        refused if refused and refused.method.key == key else RatingCard(method, at_hand)
        for key, method in methods_in_use().items()
    ]
    allowed = [card for card in cards if not card.proposal.lacks]
    branches, has_figures = Branch.objects.filter(withdrawn=False), Upload.objects.in_force().exists()
    last = Period.containing(timezone.localdate()).previous
    return portal_page(
        request,
        "scoring/guide/guide.html",
        title=_home()[0],
        warnings=services.warnings(),
        branch_count=branches.count(),
        region_count=branches.exclude(region=None).values("region").distinct().count(),
        attributes=", ".join(Attribute.objects.values_list("name", flat=True)),
        has_figures=has_figures,
        period=at_hand.branches.period and period_name(at_hand.branches.period),
        figures=" · ".join(at_hand.names[spec.code] for spec in at_hand.figures),
        pending=Upload.objects.filter(applied_at=None, uploaded_by=signed_in(request))[:UPLOADS_LISTED],
        cards=allowed + [card for card in cards if card.proposal.lacks] if has_figures or allowed else [],
        chosen=bool(allowed) and all(card.is_done for card in allowed),
        back=_home("ratings")[1],
        template_address=reverse("admin:branches_upload_template", query={"subject": "branch", "period": str(last)}),
        switched_off=switched_off(),
        **results.context(),
        **_managers(request),
    )


def _managers(request: HttpRequest) -> dict[str, Any]:
    managers = User.objects.filter(groups__name=Role.MANAGER, is_active=True)
    uninvited = sum(entry.before is None for entry in plan_managers().entries)
    return {
        "invited": managers.exists() and not uninvited,
        "manager_count": managers.count(),
        "signed_in_count": managers.exclude(last_login=None).count(),
        "uninvited": uninvited,
        "unreached": request.user.has_perm("auth.change_user") and not has_mail_server() and awaiting_password(),
    }


@portal_view(PERMISSION)
def results_step(request: HttpRequest) -> HttpResponse:
    """Only this step polls, so that what is ticked in the others stays."""
    return portal_page(request, "scoring/guide/results.html", title="", **results.context())


@portal_view("scoring.add_publication")
@require_POST
def publish(request: HttpRequest) -> HttpResponse:
    seen = request.POST.getlist("run")
    with refusal_shown(request):
        for draft in results.latest_drafts():
            if str(draft.run.pk) in seen and results.can_publish(draft):
                run = draft.run
                publishing.publish(period=run.period, by=signed_in(request), methods=[run.method], seen=[run.pk])
    return redirect(_home("live")[1])


@portal_view("branches.add_upload")
@require_POST
def upload(request: HttpRequest) -> HttpResponse:
    """A bank's first files have headers of its own, so they are proposed as new figures without a question."""
    with refusal_shown(request):
        file = request.FILES.get("file")
        received = uploads.receive(
            content=file.read(limits.MAX_BYTES + 1) if file else b"",
            name=getattr(file, "name", ""),
            by=signed_in(request),
            create_figures=True,
            create_branches=not Branch.objects.filter(withdrawn=False).exists(),
        )
        return redirect("scoring:guide-upload", received.pk)
    return redirect(_home()[1])


@portal_view("branches.add_upload")
def upload_preview(request: HttpRequest, pk: int) -> HttpResponse:
    """The usual preview, which returns to the guide once the file is applied or discarded."""
    found = Upload.objects.filter(pk=pk).first()
    if found is None or found.applied_at:
        request.session.pop(RETURN_TO, None)
        if found:
            messages.success(request, _("“%(name)s” is applied.") % {"name": found.name})
        return redirect(_home()[1])
    request.session[RETURN_TO] = [pk, request.path]
    page: Any = admin.site.get_model_admin(Upload).change_view(request, str(pk))
    page.context_data |= {"trail": [_home()], "directory_route": "scoring:guide-directory_upload"}
    return page


@portal_view("auth.change_user")
def managers(request: HttpRequest) -> HttpResponse:
    return managers_page(request, [_home("managers")])


class GuidedDirectory(DirectoryImport):
    namespace, name = "scoring", "guide-directory"

    def home(self) -> tuple[str, str]:
        return _home()


class GuidedUsers(UsersImport):
    namespace, name = "scoring", "guide-users"

    def home(self) -> tuple[str, str]:
        return _home("managers")


urlpatterns = [
    path("", first_page, name="overview"),
    path("guide/", guide, name="guide"),
    path("guide/results/", results_step, name="guide-results"),
    path("guide/publish/", publish, name="guide-publish"),
    path("guide/upload/", upload, name="guide-uploads"),
    path("guide/upload/<int:pk>/", upload_preview, name="guide-upload"),
    path("guide/managers/", managers, name="guide-managers"),
    *GuidedDirectory().patterns("guide/directory/"),
    *GuidedUsers().patterns("guide/users/"),
]
