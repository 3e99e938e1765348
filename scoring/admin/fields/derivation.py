"""From a settings class to the shapes of its settings."""

from dataclasses import dataclass
from functools import cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from branches.models import Attribute, Figure, Region
from branches.models.catalogue import terms_for
from infrastructure.wording import say
from scoring.admin.fields.own_lists import Formula
from scoring.admin.fields.shapes import Choice, Flag, Group, Hidden, Number, Pairs, Rows, Series, Shape, Text
from scoring.methods.contract import Method
from scoring.methods.peer_groups import REGION, SEGMENT
from scoring.portal.presentation import presentation


def hints_of(method: Method[Any], key: str, settings: type[BaseModel] | None = None) -> dict[str, Any]:
    """For a field of the method's settings, or of a class of ``settings`` within them."""
    settings = settings or method.settings
    extra = settings.model_fields[key].json_schema_extra
    return (extra if isinstance(extra, dict) else {}) | {
        **presentation(method.key).form_hints.get(settings, {}).get(key, {})
    }


def shape_of(method: Method[Any]) -> Group:
    """Every setting that applies in the portal, in the reader's language."""
    return _Derivation(method).group(method.settings)


@dataclass
class _Derivation:
    method: Method[Any]

    @cached_property
    def figures(self) -> dict[str, str]:
        return {
            figure.code: str(figure) for figure in sorted(Figure.objects.filter(subject=self.method.rated), key=str)
        }

    def group(self, settings: type[BaseModel]) -> Group:
        members, defaults = {}, {}
        for key, field in settings.model_fields.items():
            hints = hints_of(self.method, key, settings)
            if hints.get("files_only"):
                continue
            if not field.is_required():
                defaults[key] = to_jsonable_python(field.get_default(call_default_factory=True))
            members[key] = self.shape(field.annotation, hints, defaults.get(key))
            members[key].title = say(field.title) or capfirst(key.replace("_", " "))
            members[key].help = say(hints.get("help", field.description))
            members[key].replaces, members[key].replaced_by = "replaces" in hints, hints.get("replaced_by", "")
        return Group(members=members, defaults=defaults)

    def shape(self, kind: Any, hints: dict[str, Any], default: Any = None) -> Shape:
        origin, parts = get_origin(kind), get_args(kind)
        if "choices" in hints:
            return Choice(labels={value: say(words) for value, words in hints["choices"]().items()})
        if origin is Annotated:
            return self.shape(parts[0], hints, default)
        if origin in (Union, UnionType) and parts in ((int, NoneType), (float, NoneType)):
            return Number(whole=int in parts, optional=True)
        if origin is Literal:
            return Choice(labels={part: say(hints.get("labels", {}).get(part, str(part))) for part in parts})
        if origin in (list, tuple) and "item_labels" in hints:
            labels = [capfirst(say(label)) for label in hints["item_labels"]]
            return Series(labels=labels, optional=not default, own_template=hints.get("template", ""))
        if origin in (list, tuple):
            return Rows(item=self.shape(parts[0], hints))
        if origin is dict:
            key, value = self.shape(parts[0], hints), self.shape(parts[1], {})
            key.title, value.title = key.title or _("Name"), say(hints.get("value_title")) or _("Value")
            return Pairs(item=Group(members={"key": key, "value": value}))
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            return self.group(kind)
        if kind is bool:
            return Flag()
        if kind in (int, float):
            return Number(whole=kind is int)
        if kind is not str:
            raise TypeError(f"No form field can hold a setting of type {kind}.")
        if hints.get("figure") or hints.get("figures"):
            blank = {"": say(hints["blank"])} if "blank" in hints else {}
            return Choice(labels=blank | self.figures, is_figure=not blank)
        if hints.get("peer_group"):
            nothing = _("The market segment") if self.method.has_segments else _("None: the whole network")
            own = dict(Attribute.objects.values_list("code", "name"))
            segment = {} if self.method.has_segments else {SEGMENT: _("The market segment")}
            return Choice(labels={"": nothing, **own, REGION: _("The region"), **segment})
        if hints.get("formula"):
            return Formula(subject=self.method.rated, terms=terms_for(self.method.rated))
        if hints.get("hidden"):
            return Hidden()
        if hints.get("regions"):
            return Choice(title=_("Region"), labels=dict(Region.objects.values_list("code", "name")))
        return Text(spell=hints.get("spell", str), suggests="suggests" in hints)
