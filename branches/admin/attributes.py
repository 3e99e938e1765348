"""Attributes: their own pages, and their fields, columns, filters and action among the branches."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db import transaction
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextInputWidget

from branches.admin.moves import ALWAYS, ATTRIBUTE_PREFIX, dated_choices
from branches.attributes import edit_attributes
from branches.models import Attribute, AttributeValue, Branch
from branches.models.attributes import LONGEST_VALUE
from branches.periods import Period
from branches.wording import quarters_between
from infrastructure.ui.fragments import element, options
from infrastructure.ui.pages import PortalAdmin, portal_page, refusal_shown, signed_in

SUGGESTED = 200
NOT_GIVEN = "\N{EM DASH}"


def _latest(attribute: Attribute) -> QuerySet[AttributeValue]:
    return AttributeValue.objects.filter(attribute=attribute, last_day=date.max)


def _distinct(values: QuerySet[AttributeValue]) -> list[str]:
    return list(values.order_by("value").values_list("value", flat=True).distinct()[:SUGGESTED])


class Suggesting(forms.TextInput):
    """Free text, with the values that are in use on offer."""

    def __init__(self, values: Iterable[str], attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"autocomplete": "off", **(attrs or {})})
        self.values = list(values)

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        field = super().render(name, value, {**(attrs or {}), "list": f"{name}_values"}, renderer)
        offered = element("datalist", options((each, each) for each in self.values), id=f"{name}_values")
        return format_html("{}{}", field, offered)


def attribute_fields(branch: Branch | None) -> dict[str, forms.Field]:
    """For a branch's form."""
    return {
        ATTRIBUTE_PREFIX + str(attribute.pk): forms.CharField(
            label=attribute.name,
            required=False,
            max_length=LONGEST_VALUE,
            initial=_latest(attribute).filter(branch=branch).values_list("value", flat=True).first(),
            widget=Suggesting(_distinct(_latest(attribute)), UnfoldAdminTextInputWidget().attrs),
        )
        for attribute in Attribute.objects.all()
    }


def attribute_history(branch: Branch) -> SafeString:
    """Each value with its periods in words, newest first."""

    def quarter(day: date) -> str:
        return "" if day in (date.min, date.max) else str(Period.containing(day))

    values = AttributeValue.objects.filter(branch=branch).select_related("attribute")
    rows = (
        (each.attribute.name, each.value, quarters_between(quarter(each.first_day), quarter(each.last_day)))
        for each in values.order_by("attribute__name", "-first_day")
    )
    return format_html_join("", "<p>{}: <strong>{}</strong>, {}</p>", rows)


def with_attributes(branches: QuerySet[Branch]) -> QuerySet[Branch]:
    """Adds what each `attribute_column` shows."""
    values = {
        f"{ATTRIBUTE_PREFIX}{each.pk}": Subquery(_latest(each).filter(branch=OuterRef("pk")).values("value"))
        for each in Attribute.objects.all()
    }
    return branches.annotate(**values)


def attribute_column(attribute: Attribute) -> Callable[[Branch], str]:
    name = f"{ATTRIBUTE_PREFIX}{attribute.pk}"

    @admin.display(description=attribute.name, ordering=name)
    def column(branch: Branch) -> str:
        return getattr(branch, name, None) or ""

    return column


def attribute_filter(attribute: Attribute) -> type[admin.SimpleListFilter]:
    class AttributeFilter(admin.SimpleListFilter):
        title, parameter_name = attribute.name, f"{ATTRIBUTE_PREFIX}{attribute.pk}"

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[Any]:
            visible = _latest(attribute).filter(branch__in=Branch.objects.restrict(request.user))
            return [*((value, value) for value in _distinct(visible)), (NOT_GIVEN, _("Not given"))]

        def queryset(self, request: HttpRequest, queryset: QuerySet[Branch]) -> QuerySet[Branch]:
            if (value := self.value()) == NOT_GIVEN:
                return queryset.exclude(pk__in=_latest(attribute).values("branch"))
            chosen = _latest(attribute).filter(value=(value or "").replace("\0", ""))
            return queryset.filter(pk__in=chosen.values("branch")) if value else queryset

    return AttributeFilter


class ValueForm(forms.Form):
    attribute = forms.ModelChoiceField(Attribute.objects.all(), label=_("Attribute"), empty_label=None)
    value = forms.CharField(
        label=_("Value"), required=False, max_length=LONGEST_VALUE, help_text=_("Leave it blank to remove the value.")
    )
    effective_from = forms.ChoiceField(
        label=_("A changed value holds from"),
        help_text=_("Earlier periods keep the value that they have. A branch’s first value holds for all time."),
        choices=dated_choices,
    )

    def __init__(self, posted: Any) -> None:
        super().__init__(posted)
        self.fields["value"].widget = Suggesting(_distinct(AttributeValue.objects.filter(last_day=date.max)))


@admin.action(description=_("Set an attribute"), permissions=["change"])
def set_attribute(model_admin: Any, request: HttpRequest, branches: QuerySet[Branch]) -> HttpResponse | None:
    form = ValueForm(request.POST if "attribute" in request.POST else None)
    if form.is_valid():
        said, when = (
            {form.cleaned_data["attribute"].code: form.cleaned_data["value"]},
            form.cleaned_data["effective_from"],
        )
        with refusal_shown(request), transaction.atomic():
            changed = edit_attributes(
                values=dict.fromkeys(branches, said),
                effective_from=None if when == ALWAYS else Period.parse(when),
                first_for_all_time=True,
                by=signed_in(request),
            )
            messages.success(request, _("Branches changed: %(count)s.") % {"count": len(changed)})
            return None
    return portal_page(
        request,
        "branches/set_attribute.html",
        title=str(_("Set an attribute")),
        trail=[(_("Branches"), reverse("admin:branches_branch_changelist"))],
        form=form,
        defined=Attribute.objects.exists(),
        count=branches.count(),
        names=[branch.name for branch in branches[:20]],
        kept=[
            (name, value)
            for name in ("action", "select_across", "_selected_action")
            for value in request.POST.getlist(name)
        ],
    )


@admin.register(Attribute)
class AttributeAdmin(PortalAdmin):
    fields = ["name", "code"]
    list_display = ["name", "code", "values"]
    change_list_template = "branches/attributes.html"
    actions = None

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["code"] if obj else []

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        in_use = obj and AttributeValue.objects.filter(attribute=obj).exists()
        return super().has_delete_permission(request, obj) and not in_use

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": _("Attributes")})

    @admin.display(description=_("values, and the branches that have each"))
    def values(self, attribute: Attribute) -> str:
        working = Branch.objects.filter(withdrawn=False)
        latest = _latest(attribute).filter(branch__in=working)
        counts = list(latest.order_by("value").values_list("value").annotate(Count("pk")))
        rows = [(value, value, count) for value, count in counts[:20]]
        if lacking := working.count() - sum(count for _value, count in counts):
            rows.append((NOT_GIVEN, _("Not given"), lacking))
        links = (
            (reverse("admin:branches_branch_changelist", query={f"{ATTRIBUTE_PREFIX}{attribute.pk}": value}), *rest)
            for value, *rest in rows
        )
        return format_html_join(" · ", '<a class="link" href="{}">{}</a>&nbsp;{}', links)
