"""The stability model's rules: every combination of terms on one page, of which only the changed ones are posted."""

from itertools import product
from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.html import format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from infrastructure.messages import BadInput, Message
from infrastructure.ui.numbers import typed, written
from infrastructure.ui.pages import portal_view, refusal_shown
from infrastructure.wording import say
from scoring.admin.fields.form import values_of
from scoring.admin.pages import page
from scoring.admin.saving import save, saving_context, trail_to, version_seen
from scoring.methods.stability import LEVELS, METHOD, RATIOS, RULE_BASES, TERMS, Rule, rules_of

COMBINATIONS = ["".join(terms) for terms in product(TERMS, repeat=len(RATIOS))]


@portal_view("scoring.add_methodology")
def edit(request: HttpRequest) -> HttpResponse:
    seen = version_seen(request, "stability")
    settings = METHOD.restore(seen.settings)
    bare = settings.model_copy(update={"own_rules": []})
    base = {} if settings.rules == "custom" else {rule.terms: rule for rule in rules_of(bare)}
    own = {rule.terms: rule for rule in settings.own_rules}
    errors: dict[str, str] = {}
    if request.method == "POST":
        with refusal_shown(request):
            edited = _edited(base, {} if request.POST.get("reset") else own, request.POST, errors)
            return save(request, seen, values_of(seen) | {"own_rules": [rule.model_dump() for rule in edited]})

    words = {letter: say(term) for letter, term in TERMS.items()}
    levels = [(level, say(name)) for level, name in LEVELS.items()]
    # Written here and not in the template, whose loops would run ten thousand times.
    choices = [("", _("No rule")), *levels]
    options = {
        chosen: format_html_join(
            "",
            '<option value="{}"{}>{}</option>',
            ((key, " selected" * (key == chosen), name) for key, name in choices),
        )
        for chosen, _name in choices
    }
    rows: list[dict[str, Any]] = []
    for terms in COMBINATIONS:
        rule = own.get(terms) or base.get(terms)
        level, weight = (rule.level, written(rule.weight)) if rule else ("", "1")
        rows.append(
            {
                "terms": terms,
                "cells": format_html_join("", '<td class="term-{}">{}</td>', ((each, words[each]) for each in terms)),
                "saved_level": level,
                "saved_weight": weight,
                "options": options.get(request.POST.get(f"level-{terms}", level), options[level]),
                "weight": request.POST.get(f"weight-{terms}", weight),
                "own": terms in own,
                "error": errors.get(terms),
            }
        )
    return page(
        request,
        "rules",
        title=_("Rules"),
        trail=trail_to(seen),
        rows=sorted(rows, key=lambda row: not row["error"]),
        base=say(RULE_BASES[settings.rules]),
        own_count=len(own),
        ratios=[say(name) for name in RATIOS.values()],
        terms=[(letter, capfirst(name)) for letter, name in words.items()],
        levels=levels,
        **saving_context(request, seen),
    )


def _edited(base: dict[str, Rule], own: dict[str, Rule], posted: QueryDict, errors: dict[str, str]) -> list[Rule]:
    """The own rules after the posted changes. One that is set back to the base's is no longer an own rule."""
    own = dict(own)
    for terms in COMBINATIONS:
        if f"level-{terms}" not in posted:
            continue
        try:
            rule = _rule(terms, posted.get(f"level-{terms}", ""), posted.get(f"weight-{terms}", ""), base.get(terms))
        except BadInput as refusal:
            errors[terms] = say(refusal.message)
            continue
        if rule is None or rule == base.get(terms):
            own.pop(terms, None)
        else:
            own[terms] = rule
    if errors:
        raise BadInput(Message("Not saved. Correct the fields that are marked below."))
    return list(own.values())


def _rule(terms: str, level: str, weight: str, base: Rule | None) -> Rule | None:
    if not level:
        return base.model_copy(update={"weight": 0.0}) if base else None
    if level not in LEVELS:
        raise BadInput(Message("Choose from the list."))
    if not 0 <= typed(weight) <= 1:
        raise BadInput(Message("A rule’s weight is from 0 to 1."))
    return Rule.model_validate({"terms": terms, "level": level, "weight": typed(weight)})
