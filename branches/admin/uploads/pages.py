"""The list of uploads, the upload form, and an upload's page."""

import io
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from branches import uploads
from branches.admin.uploads import corrections, preview
from branches.admin.uploads.forms import TemplateForm, UploadForm, recent_periods
from branches.downloads import xlsx_file
from branches.models import SavedProfile, Upload
from branches.originals import read_original
from branches.periods import Period
from branches.uploads.template import template
from branches.wording import period_name
from infrastructure import jobs
from infrastructure.messages import BadInput, Message
from infrastructure.ui.fragments import badge
from infrastructure.ui.pages import PortalAdmin, View, portal_page, portal_view, signed_in
from infrastructure.wording import number, say

State = Upload.State
RETURN_TO = "upload_page"
"""In the session: an upload's key, and the address of a page that shows it in place of its own."""
TONES = {
    State.CHECKING: "info",
    State.APPLYING: "info",
    State.READY: "info",
    State.NEEDS_ANSWERS: "warning",
    State.APPLIED: "good",
    State.REFUSED: "bad",
    State.FAILED: "bad",
}


def period_span(upload: Upload) -> str:
    names = [period_name(code) for code in upload.periods]
    return f"{names[0]} … {names[-1]}" if len(names) > 2 else ", ".join(names)


@admin.register(Upload)
class UploadAdmin(PortalAdmin):
    change_list_template = "branches/uploads.html"
    list_display = ["name", "standing", "subject", "period_span", "row_count", "uploaded_by", "created_at"]
    list_filter = ["subject"]
    list_select_related = ["uploaded_by"]
    search_fields = ["name"]
    list_per_page = 50
    actions = None

    @admin.display(description=_("status"))
    def standing(self, upload: Upload) -> str:
        return _state_badge(upload)

    @admin.display(description=_("periods"))
    def period_span(self, upload: Upload) -> str:
        return period_span(upload)

    @admin.display(description=_("rows"), ordering="rows")
    def row_count(self, upload: Upload) -> str:
        return number(upload.rows)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        views = [correct, apply, undo, discard, cancel, save_profile, progress, original]
        return [
            path("template/", blank_template, name="branches_upload_template"),
            *(
                path(f"<int:pk>/{view.__name__.replace('_', '-')}/", view, name=f"branches_upload_{view.__name__}")
                for view in views
            ),
            *super().get_urls(),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": _("Uploads")})

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
        if form.is_valid():
            period, saved = form.cleaned_data["period"], form.cleaned_data["profile"]
            try:
                upload = uploads.receive_files(
                    request.FILES.getlist("file"), by=signed_in(request), period=period, profile=saved and saved.name
                )
            except BadInput as refusal:
                form.add_error("file", say(refusal.message))
            else:
                if upload.repeated:
                    messages.info(request, _("This very file has already been uploaded. Here it is."))
                return redirect("admin:branches_upload_change", upload.pk)
        return _start_page(request, form, None)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        upload = self.get_object(request, object_id)
        if upload is None:
            raise Http404
        return _upload_page(request, upload)


def _state_badge(upload: Upload) -> str:
    return badge(TONES.get(upload.state, "plain"), upload.state.label)


def _trail() -> list[tuple[object, str]]:
    return [(_("Uploads"), reverse("admin:branches_upload_changelist"))]


def _upload_page(request: HttpRequest, upload: Upload) -> HttpResponse:
    editable = request.user.has_perm("branches.change_upload") and not (upload.applied_at or upload.is_active)
    return portal_page(
        request,
        "branches/upload.html",
        title=upload.name,
        trail=_trail(),
        live=upload.is_active,
        poll_address=reverse("admin:branches_upload_progress", args=[upload.pk]),
        upload=upload,
        state=_state_badge(upload),
        span=period_span(upload),
        rated=_rated_period(upload),
        found={} if upload.is_active else preview.describe(upload, editable=editable),
        correction=preview.correction(upload) if upload.reason else None,
        editable=editable,
        seen=_preview_version(upload),
        periods=recent_periods(),
        profiles=SavedProfile.objects.all(),
    )


def _rated_period(upload: Upload) -> str:
    """Its last period, or for a month the quarter."""
    last = Period.parse(upload.periods[-1]) if upload.periods else None
    return str(Period.containing(last.end) if last and last.kind == "month" else last or "")


def _preview_version(upload: Upload) -> str:
    return str(upload.finished_at)


def _start_page(request: HttpRequest, form: UploadForm, blank: TemplateForm | None) -> HttpResponse:
    last = period_name(Period.containing(timezone.localdate()).previous)
    blank = blank or TemplateForm(initial={"period": last}, auto_id="template_%s")
    context = {"form": form, "blank": blank, "periods": recent_periods(), "trail": _trail()}
    return portal_page(request, "branches/upload_start.html", title=str(_("Upload figures")), **context)


@portal_view("branches.add_upload")
def blank_template(request: HttpRequest) -> HttpResponse:
    form = TemplateForm(request.GET, auto_id="template_%s")
    if not form.is_valid():
        return _start_page(request, UploadForm(), form)
    subject, period, figures = (form.cleaned_data[name] for name in ("subject", "period", "figures"))
    content = template(subject=subject, period=period, codes=[figure.code for figure in figures])
    return xlsx_file(f"{subject}-{period}", content)


@portal_view("branches.view_original")
def original(request: HttpRequest, pk: int) -> FileResponse:
    upload = get_object_or_404(Upload, pk=pk)
    content = io.BytesIO(read_original(upload.original_id))
    return FileResponse(content, as_attachment=True, filename=upload.name, content_type="application/octet-stream")


@portal_view("branches.view_upload")
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    """What the page of an unfinished upload polls. Once it is done, the browser loads the whole page again."""
    upload = Upload.objects.filter(pk=pk).first()
    if upload is None or not upload.is_active:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return _upload_page(request, upload)


def upload_action(permission: str) -> Callable[[Callable[[HttpRequest, Upload], HttpResponse | None]], View]:
    """A POST about one upload. It leads back to the upload's page, where a refusal is shown."""

    def decorate(act: Callable[[HttpRequest, Upload], HttpResponse | None]) -> View:
        @wraps(act)
        def view(request: HttpRequest, pk: int) -> HttpResponse:
            try:
                response = act(request, get_object_or_404(Upload, pk=pk))
            except BadInput as refusal:
                response = None
                messages.error(request, say(refusal.message))
            shown, address = request.session.get(RETURN_TO, (None, ""))
            if shown == pk:
                return redirect(address)
            return response or redirect("admin:branches_upload_change", pk)

        return portal_view(permission)(require_POST(view))

    return decorate


@upload_action("branches.change_upload")
def correct(request: HttpRequest, upload: Upload) -> None:
    if request.POST.get("seen") != _preview_version(upload):
        raise BadInput(Message("The preview has changed since you opened it. Look at it again."))
    uploads.correct(upload=upload, **corrections.changes(upload, request.POST))


@upload_action("branches.change_upload")
def apply(request: HttpRequest, upload: Upload) -> None:
    uploads.apply(upload=upload, by=signed_in(request), digest=request.POST.get("digest", ""))


@upload_action("branches.change_upload")
def undo(request: HttpRequest, upload: Upload) -> None:
    uploads.undo(upload=upload, by=signed_in(request))


@upload_action("branches.change_upload")
def cancel(request: HttpRequest, upload: Upload) -> None:
    jobs.cancel(upload)


@upload_action("branches.delete_upload")
def discard(request: HttpRequest, upload: Upload) -> HttpResponse:
    uploads.discard(upload=upload, by=signed_in(request))
    messages.success(request, _("“%(name)s” is discarded.") % {"name": upload.name})
    return redirect("admin:branches_upload_changelist")


@upload_action("branches.change_savedprofile")
def save_profile(request: HttpRequest, upload: Upload) -> None:
    name, replace = request.POST.get("name", ""), "replace" in request.POST
    saved = uploads.save_profile(upload=upload, name=name, by=signed_in(request), replace=replace)
    messages.success(request, _("The profile “%(name)s” is saved. Choose it for the next such file.") % {"name": saved})
