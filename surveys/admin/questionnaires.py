from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from pydantic import ValidationError
from unfold.admin import TabularInline
from unfold.forms import PaginationInlineFormSet
from unfold.widgets import UnfoldAdminTextareaWidget

from infrastructure.wording import say
from surveys.admin.base import SurveyAdmin, change_url
from surveys.campaigns.questionnaires import copy_questionnaire
from surveys.chains.notation import standard_code
from surveys.chains.outline import Outline
from surveys.models import Criterion, Indicator, Questionnaire

TEXTS = ["name_en", "name_uk", "definition_en", "definition_uk"]


class ItemForm(forms.ModelForm):
    class Meta:
        widgets = {name: UnfoldAdminTextareaWidget({"rows": 3, "cols": 16}) for name in TEXTS}

    def clean_code(self) -> str:
        return standard_code(self.cleaned_data["code"])

    def clean_indicator_codes(self) -> str:
        words = self.cleaned_data["indicator_codes"].replace(",", " ").replace(";", " ").split()
        return " ".join(dict.fromkeys(map(standard_code, words)))


class ItemFormSet(PaginationInlineFormSet):
    def clean(self) -> None:
        """The indicators' formset is cleaned first, and leaves its rows for the criteria's to check the whole."""
        super().clean()
        if any(self.errors):
            return
        rows = [form.instance.outline() for form in self.forms if form.cleaned_data and form not in self.deleted_forms]
        if self.model is Indicator:
            self.instance.edited_indicators = rows
        elif hasattr(self.instance, "edited_indicators"):
            try:
                Outline.model_validate({"indicators": self.instance.edited_indicators, "criteria": rows})
            except ValidationError as error:
                raise forms.ValidationError(say(error.errors()[0]["ctx"]["error"].message)) from None


class IndicatorInline(TabularInline):
    model: type[Indicator | Criterion] = Indicator
    form = ItemForm
    formset = ItemFormSet
    fields = ["code", *TEXTS]
    extra = 0
    hide_title = True


class CriterionInline(IndicatorInline):
    model = Criterion
    fields = ["code", *TEXTS, "indicator_codes"]


@admin.register(Questionnaire)
class QuestionnaireAdmin(SurveyAdmin):
    list_display = ["title", "indicator_count", "criterion_count", "editable"]
    fields = ["name_en", "name_uk", "min_share", "step_base"]
    inlines = [IndicatorInline, CriterionInline]
    actions = ["copy"]
    change_form_outer_before_template = "surveys/admin/questionnaire.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Questionnaire]:
        return super().get_queryset(request).filter(purpose=Questionnaire.Purpose.QUALITY)

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Questionnaire | None:
        found = super().get_object(request, object_id, from_field)
        if found and request.method == "POST":
            # A first answer that arrives now waits for the edit, or else forbids it.
            return Questionnaire.objects.select_for_update(no_key=True).get(pk=found.pk)
        return found

    def has_change_permission(self, request: HttpRequest, obj: Questionnaire | None = None) -> bool:
        return super().has_change_permission(request) and not (obj and obj.is_frozen)

    def has_delete_permission(self, request: HttpRequest, obj: Questionnaire | None = None) -> bool:
        return super().has_delete_permission(request) and not (obj and obj.is_frozen)

    @admin.display(description=_("name"))
    def title(self, questionnaire: Questionnaire) -> str:
        return str(questionnaire)

    @admin.display(description=_("indicators"))
    def indicator_count(self, questionnaire: Questionnaire) -> int:
        return questionnaire.indicators.count()

    @admin.display(description=_("criteria"))
    def criterion_count(self, questionnaire: Questionnaire) -> int:
        return questionnaire.criteria.count()

    @admin.display(description=_("to change it"))
    def editable(self, questionnaire: Questionnaire) -> Any:
        return _("Make a copy") if questionnaire.is_frozen else _("Edit it directly")

    @admin.action(description=_("Make a copy"), permissions=["add"])
    def copy(self, request: HttpRequest, chosen: QuerySet[Questionnaire]) -> HttpResponse | None:
        copies = [copy_questionnaire(questionnaire=each) for each in chosen]
        messages.success(request, _("The copy is ready to edit."))
        return redirect(change_url(copies[0])) if len(copies) == 1 else None
