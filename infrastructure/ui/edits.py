"""What a saved form changed, in words for the change log."""

import re
from typing import Any

from django import forms
from django.core.exceptions import FieldDoesNotExist
from django.db.models import Model
from django.utils import translation

from infrastructure.messages import Message

SECRET = re.compile("password|token|secret|link")
"""The values of fields with such names are never logged."""
LONGEST_VALUE = 1000


def of_form(form: forms.BaseForm, *, add: bool, confidential: bool) -> list[Message]:
    lines = []
    with translation.override(None):  # labels are stored untranslated, and translated for whoever reads the log
        for name in form.changed_data:
            if "password" in name:
                lines.append(Message("password"))
            elif (field := form.fields[name]).widget.is_hidden:
                continue
            elif confidential or SECRET.search(name):
                lines.append(_label(form, name))
            elif add:
                new = _words(field, form.cleaned_data.get(name))
                lines.append(Message("%(field)s: %(value)s", field=_label(form, name), value=new))
            else:
                old, new = _words(field, form[name].initial), _words(field, form.cleaned_data.get(name))
                lines.append(Message("%(field)s: %(old)s → %(new)s", field=_label(form, name), old=old, new=new))
    return list(dict.fromkeys(lines))


def of_formset(formset: Any, *, confidential: bool) -> list[Message]:
    with translation.override(None):
        kind = Message(str(formset.model._meta.verbose_name))
    lines = []
    for form in formset.forms:
        add = form not in formset.initial_forms
        row = kind if confidential else Message("%(kind)s “%(name)s”", kind=kind, name=str(form.instance))
        if form in formset.deleted_forms:
            lines += [] if add else [Message("removed %(row)s", row=row)]
        elif changes := of_form(form, add=add, confidential=confidential):
            lines.append(
                Message("added %(row)s (%(changes)s)", row=row, changes=changes)
                if add
                else Message("%(row)s (%(changes)s)", row=row, changes=changes)
            )
    return lines


def _label(form: Any, name: str) -> Message:
    try:
        return Message(str(form.instance._meta.get_field(name).verbose_name))
    except (AttributeError, FieldDoesNotExist):
        return Message(str(form.fields[name].label or name))


def _words(field: Any, value: Any) -> Any:
    if isinstance(field, forms.BooleanField):
        return Message("yes") if value else Message("no")
    if hasattr(field, "queryset"):
        model = field.queryset.model
        chosen = (value or ()) if isinstance(field, forms.ModelMultipleChoiceField) else [value]
        keys = [each.pk if isinstance(each, Model) else each for each in chosen if each is not None]
        return [str(each) for each in model._default_manager.filter(pk__in=keys)] or "—"
    if value in field.empty_values:
        return "—"
    if label := {str(key): label for key, label in getattr(field, "choices", ())}.get(str(value)):
        return Message(str(label))
    return str(value)[:LONGEST_VALUE]
