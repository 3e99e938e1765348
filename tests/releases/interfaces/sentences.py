"""The English templates that a release could store, and what has become of them."""

import ast
import re

from branches.messages import Message, unpack
from django.apps import apps
from django.contrib import admin
from django.utils import translation
from django.utils.choices import CallableChoiceIterator
from django.utils.translation import trans_real

from tests.releases.interfaces.source import PACKAGES, modules

FIELD = re.compile(r"%\((\w+)\)s")  # %(period)s
ADVICE = (
    "Installations have stored these sentences. In infrastructure/rewordings.py, add each old wording to REWORDED "
    "(old wording → new) or to RETIRED, then run `make messages`."
)


def storable():
    with translation.override(None):
        labels = {str(label) for label in _labels() if label}
    return sorted({*_literals(), *filter(_is_in_catalogue, labels)})


def todays_wording(template):
    message = unpack({"$message": template, "values": {}})
    assert isinstance(message, Message)
    return message.template


def lost(templates):
    """A line for each template that today's code cannot translate or fill in."""
    for template in templates:
        wording = todays_wording(template)
        if not _is_in_catalogue(wording):
            yield f"{template!r}: {'it' if wording == template else repr(wording)} is not in the Ukrainian catalogue"
        elif unknown := set(FIELD.findall(wording)) - set(FIELD.findall(template)):
            yield f"{template!r}: {wording!r} needs values that were not stored: {', '.join(sorted(unknown))}"


def reworded(templates):
    """Gives a test of whether a text was written from a template that now reads otherwise."""
    changed = [template for template in templates if todays_wording(template) != template]
    patterns = [".*".join(map(re.escape, FIELD.split(each.replace("%%", "%"))[::2])) for each in changed]
    return lambda text: any(re.search(pattern, text, re.DOTALL) for pattern in patterns)


def _is_in_catalogue(template):
    """gettext() would not tell: the Ukrainian of "%(field)s: %(value)s" is the same text."""
    return trans_real.translation("uk")._catalog.get(template) is not None


def _literals():
    for _, tree in modules(without=["bankquality.score*"]):  # `score` has no database
        for node in ast.walk(tree):
            match node:
                case ast.Call(ast.Name("Message") | ast.Attribute(attr="Message"), [ast.Constant(template), *_]):
                    yield template


def _labels():
    """The change log stores the labels of edited fields, of their choices and of inline rows."""
    for model in apps.get_models():
        if admin.site.is_registered(model) or model.__module__.partition(".")[0] in PACKAGES:
            yield model._meta.verbose_name
            for field in (*model._meta.fields, *model._meta.many_to_many):
                if field.editable:
                    yield field.verbose_name
                    yield from (label for _, label in field.flatchoices)
    for page in admin.site._registry.values():
        for form in (page.form, getattr(page, "add_form", page.form), *(inline.form for inline in page.inlines)):
            for field in form.declared_fields.values():
                yield field.label
                if not hasattr(field, "queryset"):
                    yield from (label for _, label in _fixed_choices(field))


def _fixed_choices(field):
    """Those that a function gives come from the database, and are no wording of ours."""
    choices = getattr(field, "choices", [])
    return [] if isinstance(choices, CallableChoiceIterator) else choices
