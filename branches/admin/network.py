"""Branches, regions and banks."""

from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest
from django.urls import URLPattern, reverse
from django.utils.formats import date_format
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from branches.admin import attributes
from branches.admin.list_kinds import DirectoryImport
from branches.admin.moves import ATTRIBUTE_PREFIX, BranchForm, has_had_region, region_history
from branches.attributes import edit_attributes
from branches.catalogue import INSOLVENT_GROUP, NBU_GROUP
from branches.editing import save_edit
from branches.models import Attribute, AttributeValue, Bank, Branch, FormerRegion, Region, Report
from branches.models.alphabet import Alphabetical
from infrastructure.messages import Message
from infrastructure.ui.pages import PortalAdmin, signed_in


class RegionFilter(admin.RelatedFieldListFilter):
    """Lists only the regions that the user may see."""

    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> list[Any]:
        return list(Region.objects.restrict(request.user).values_list("pk", "name"))


class NamedAdmin(PortalAdmin):
    search_fields = ["name", "code"]
    list_per_page = 50

    @admin.display(description=_("name"), ordering=Alphabetical("name"))
    def title(self, named: Branch | Bank | Region) -> str:
        return named.name

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["code"] if obj and obj.code_is_fixed else []

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        save_edit(row=obj, changed=form.changed_data, by=signed_in(request))


class RatedAdmin(NamedAdmin):
    @admin.display(description=_("ratings"))
    def scorecard(self, rated: Branch | Bank) -> str:
        address = reverse(f"scoring:{rated._meta.model_name}", args=[rated.pk])
        return format_html(
            '<a class="text-primary-600 dark:text-primary-500" href="{}">{}</a>', address, _("Scorecard")
        )


@admin.register(Branch)
class BranchAdmin(RatedAdmin):
    form = BranchForm
    list_display = ["title", "code", "region", "opened_on", "standing", "scorecard"]
    list_filter = [("region", RegionFilter), "withdrawn"]
    list_select_related = ["region"]
    actions = [attributes.set_attribute]
    change_list_template = "branches/lists/branches.html"

    def get_urls(self) -> list[URLPattern]:
        return [*DirectoryImport().patterns("import/"), *super().get_urls()]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Branch]:
        return attributes.with_attributes(super().get_queryset(request))

    def get_list_display(self, request: HttpRequest) -> Any:
        columns = map(attributes.attribute_column, Attribute.objects.all())
        return [*self.list_display[:3], *columns, *self.list_display[3:]]

    def get_list_filter(self, request: HttpRequest) -> Any:
        return [*self.list_filter, *map(attributes.attribute_filter, Attribute.objects.all())]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form = type("BranchForm", (BranchForm,), attributes.attribute_fields(obj))
        return super().get_form(request, obj, change, **kwargs | {"form": form})

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        """A first region or value holds for all time, so it needs no date."""
        values, dating = AttributeValue.objects.filter(branch=obj), []
        if obj and not self.has_change_permission(request):
            dating = ["attribute_history"] * values.exists()
        else:
            dating = [ATTRIBUTE_PREFIX + str(key) for key in Attribute.objects.values_list("pk", flat=True)]
            if obj and (has_had_region(obj) or values.exists()):
                dating += ["effective_from", *["regions"] * FormerRegion.objects.filter(branch=obj).exists()]
                dating += ["attribute_history"] * values.exclude(first_day=date.min, last_day=date.max).exists()
        manager = ["manager_name", "manager_email"] if self.has_change_permission(request) else []
        return ["code", "name", "region", *dating, "opened_on", "closed_on", *manager, "withdrawn"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*super().get_readonly_fields(request, obj), "regions", "attribute_history"]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        save_edit(row=obj, changed=form.changed_data, by=signed_in(request), effective_from=form.since)
        if form.values:
            values = {obj: {attribute.code: value for attribute, value in form.values.items()}}
            edit_attributes(values=values, by=signed_in(request), effective_from=form.chosen, first_for_all_time=True)

    def construct_change_message(self, request: HttpRequest, form: Any, formsets: Any, add: bool = False) -> Any:
        lines = super().construct_change_message(request, form, formsets, add)
        return [*lines, Message("the region holds from %(period)s", period=str(form.since))] if form.since else lines

    @admin.display(description=_("Attributes"))
    def attribute_history(self, branch: Branch) -> str:
        return attributes.attribute_history(branch)

    @admin.display(description=_("History of regions"))
    def regions(self, branch: Branch) -> str:
        return format_html_join("", "<p><strong>{}</strong>: {}</p>", region_history(branch))

    @admin.display(description=_("status"), ordering="closed_on")
    def standing(self, branch: Branch) -> str:
        if branch.withdrawn:
            return str(_("Withdrawn"))
        return _("Closed on %(date)s") % {"date": date_format(branch.closed_on)} if branch.closed_on else ""


@admin.register(Region)
class RegionAdmin(NamedAdmin):
    list_display = ["title", "code", "branch_count"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Region]:
        visible = Branch.objects.restrict(request.user).filter(withdrawn=False).values("pk")
        counted = super().get_queryset(request).annotate(count=Count("branches", filter=Q(branches__in=visible)))
        return counted.order_by(Alphabetical("name"), "code")

    @admin.display(description=_("branches"), ordering="count")
    def branch_count(self, region: Any) -> int:
        return int(region.count)


@admin.register(Bank)
class BankAdmin(RatedAdmin):
    fields = ["code", "name", "own", "failed_on", "declared_insolvent", "withdrawn"]
    list_display = ["title", "code", "standing", "scorecard"]
    list_filter = ["withdrawn"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Bank]:
        """Managers read no figures before they are published."""
        reports = Report.objects.in_force().filter(bank=OuterRef("pk"), figures__has_key=NBU_GROUP)
        if not request.user.has_perm("branches.view_upload"):
            return super().get_queryset(request)
        latest = reports.order_by("-period__ends_on", "-upload__applied_at").values("figures")[:1]
        return super().get_queryset(request).annotate(latest=Subquery(latest))

    @admin.display(description=_("status"), ordering="failed_on")
    def standing(self, bank: Bank) -> str:
        group = (getattr(bank, "latest", None) or {}).get(NBU_GROUP)
        words: list[object] = []
        words += [_("Our own bank")] * bank.own + [_("Listed as insolvent")] * (group == INSOLVENT_GROUP)
        words += [_("Failed on %(date)s") % {"date": date_format(bank.failed_on)}] if bank.failed_on else []
        return " · ".join(map(str, words))
