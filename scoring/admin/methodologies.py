"""Methodologies: what is in force, its form, and its history."""

from itertools import pairwise
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from branches import downloads
from branches.downloads import csv_file
from branches.formula_history import newest_formulas
from branches.models.network import MODELS
from infrastructure.messages import Message
from infrastructure.ui.pages import portal_view, refusal_shown, signed_in
from infrastructure.wording import say
from scoring.admin.fields.derivation import shape_of
from scoring.admin.fields.form import SettingsForm, description, differences, differences_table, values_of
from scoring.admin.pages import RecordAdmin, admin_page, list_crumb, local_time, method_or_404
from scoring.admin.saving import proposal_page, save, saving_context, trail_to, version_being_edited
from scoring.engine.expert_weights import targets
from scoring.engine.methodologies import as_toml
from scoring.engine.switching import switch_off, switch_on
from scoring.methods.contract import Method, slow_warning
from scoring.methods.formulas import formulas_of
from scoring.methods.registry import METHODS
from scoring.models import Methodology, Trial, methods_in_use
from scoring.portal.presentation import presentation

CHANGES_LISTED = 8


@admin.register(Methodology)
class MethodologyAdmin(RecordAdmin):
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        in_force = [(Methodology.objects.current(key), _tools(key)) for key in methods_in_use()]
        context = {"in_force": in_force, "switched_off": switched_off()}
        return admin_page(request, "methodologies", title=_("Methodologies"), trail=[], **context)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        version = self.viewed(request, object_id)
        earlier = Methodology.objects.filter(method=version.method, version__lt=version.version).first()
        changes = earlier and differences(shape_of(METHODS[version.method]), values_of(earlier), values_of(version))
        return admin_page(
            request,
            "version",
            title=_("Version %(version)s") % {"version": version.version},
            trail=trail_to(version),
            version=version,
            current=Methodology.objects.current(version.method),
            changes=changes and differences_table(changes),
            sections=description(version),
        )


def _tools(method: str) -> list[tuple[Message, str]]:
    """The words and address of each button beside a methodology."""
    tools = [(words, reverse(route)) for words, route in presentation(method).tools]
    if target := next((key for key, each in targets().items() if each.method == method), None):
        tools.append((Message("Weights from experts"), reverse("scoring:ask-experts", query={"target": target})))
    return tools


@portal_view("scoring.change_installation")
@require_POST
def switch(request: HttpRequest, key: str) -> HttpResponse:
    if key not in METHODS:
        raise Http404
    with refusal_shown(request):
        (switch_on if "on" in request.POST else switch_off)(method=key, by=signed_in(request))
        done = _("“%(rating)s” is on again.") if "on" in request.POST else _("“%(rating)s” is off, for managers too.")
        messages.success(request, done % {"rating": say(METHODS[key].title)})
    back = request.POST.get("next", "")
    return redirect(back if url_has_allowed_host_and_scheme(back, None) and back[0] == "/" else "admin:index")


def switched_off() -> list[Method[Any]]:
    in_use = methods_in_use()
    return [method for key, method in METHODS.items() if key not in in_use]


def _cautions(methodology: Methodology) -> list[Message]:
    method, settings = METHODS[methodology.method], methodology.configured()
    cautions = presentation(method.key).cautions(settings)
    if slow := slow_warning(method.seconds(settings, MODELS[method.rated].objects.filter(withdrawn=False).count())):
        cautions.append(slow)
    if obsolete := method.obsolete(methodology.settings):
        cautions.append(
            Message("These stored settings no longer exist, and have no effect: %(names)s.", names=obsolete)
        )
    return cautions


@portal_view("scoring.view_methodology")
def in_force(request: HttpRequest, key: str) -> HttpResponse:
    shape, current = shape_of(method_or_404(key)), Methodology.objects.current(key)
    versions = list(Methodology.objects.filter(method=key).select_related("created_by"))
    changes = [differences(shape, older, newer) for newer, older in pairwise(map(values_of, versions))]
    history = list(zip(versions, [*changes, []], strict=True))
    if "export" in request.GET:
        header = [_("Methodology version"), _("Saved at"), _("Saved by"), _("Reason")]
        header += [_("Setting"), _("Before"), _("After")]
        rows = (
            [past.version, local_time(past.created_at), past.created_by or _("The system"), past.comment, *change]
            for past, changed in history
            for change in changed or [("", "", "")]
        )
        return csv_file(f"{current.get_method_display()} - {_('History')}", header, rows)
    return admin_page(
        request,
        "methodology",
        title=current.get_method_display(),
        trail=[list_crumb(Methodology)],
        version=current,
        cautions=_cautions(current),
        tools=_tools(key),
        trials=Trial.objects.filter(method=key),
        sections=description(current),
        pictures=presentation(current.method).pictures(current.configured()),
        history=[(past, differences_table(changed[:CHANGES_LISTED]), len(changed)) for past, changed in history],
    )


@portal_view("scoring.add_methodology")
def edit(request: HttpRequest, key: str) -> HttpResponse:
    original = version_being_edited(request, method_or_404(key).key)
    form = SettingsForm(original, request.POST if request.method == "POST" else None)
    if request.method == "POST":
        with refusal_shown(request):
            return save(request, original, form.settings())
    context = saving_context(request, original)
    return admin_page(
        request,
        "edit",
        title=_("Edit"),
        trail=trail_to(original),
        cautions=_cautions(original),
        questions=form.questions(),
        sections=form.sections(),
        own_pages=form.own_pages(),
        **context,
    )


@portal_view("scoring.add_methodology")
def restore(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(Methodology, pk=pk)
    return proposal_page(
        request,
        "proposal",
        title=_("Restore version %(version)s") % {"version": version.version},
        current=Methodology.objects.current(version.method),
        proposed=values_of(version),
        comment=_("Restored version %(version)s.") % {"version": version.version},
    )


@portal_view("scoring.view_methodology")
def download(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(Methodology, pk=pk)
    name = f"{version.method}-v{version.version}.toml"
    heading = f"{version}\nbankquality score {version.method} FILE --settings {name}"
    last = version != Methodology.objects.current(version.method) and version.runs.order_by("-pk").first()
    formulas = last.formulas if last else formulas_of(METHODS[version.method], version.configured(), newest_formulas())
    text = as_toml(version.configured(), heading, formulas)
    return downloads.download(name, text, "application/toml; charset=utf-8")
