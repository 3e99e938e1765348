"""The stability model's rules: every combination of terms on one page, of which only the changed ones are posted."""

from itertools import product

from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from infrastructure.messages import BadInput, Message
from infrastructure.ui.fragments import element, number_input, options, spaced
from infrastructure.ui.numbers import typed, written
from infrastructure.ui.pages import portal_view, refusal_shown
from infrastructure.ui.tables import Heading, Table
from infrastructure.wording import say
from scoring.admin.fields.form import values_of
from scoring.admin.pages import admin_page
from scoring.admin.saving import save, saving_context, trail_to, version_being_edited
from scoring.methods.stability import LEVELS, METHOD, RULE_BASES, TERMS, Rule, StabilitySettings, rules_of
from scoring.methods.stability.settings import OWN_TERMS

MOST_VARIED = 6
"""A browser cannot hold thousands of rules, so with more ratios a page fixes the terms of the first ones."""


def _combinations(count: int) -> list[str]:
    return ["".join(terms) for terms in product(TERMS, repeat=count)]


def _parts(settings: StabilitySettings) -> dict[str, str]:
    """The first letters of each page's rules, and the same in words."""
    titles = list(settings.scale.titles.values())[:-MOST_VARIED]
    return {
        first: ", ".join(f"{say(title)}: {say(OWN_TERMS[letter])}" for title, letter in zip(titles, first, strict=True))
        for first in _combinations(len(titles))
    }


@portal_view("scoring.add_methodology")
def edit(request: HttpRequest) -> HttpResponse:
    original = version_being_edited(request, "stability")
    settings = METHOD.restore(original.settings)
    bare = settings.model_copy(update={"own_rules": []})
    base = {} if settings.rules == "custom" else {rule.terms: rule for rule in rules_of(bare)}
    own = {rule.terms: rule for rule in settings.own_rules}
    errors: dict[str, str] = {}
    parts = _parts(settings)
    part = asked if (asked := request.GET.get("part", "")) in parts else next(iter(parts))
    if request.method == "POST":
        with refusal_shown(request):
            edited = _edited(settings, base, {} if request.POST.get("reset") else own, request.POST, errors)
            return save(request, original, values_of(original) | {"own_rules": [rule.model_dump() for rule in edited]})

    return admin_page(
        request,
        "rules",
        title=_("Rules"),
        trail=trail_to(original),
        rules=_rules_table(settings, part, base, own, request.POST, errors),
        parts=parts if part else {},
        part=part,
        base=say(RULE_BASES[settings.rules]),
        own_count=len(own),
        **saving_context(request, original),
    )


def _rules_table(
    settings: StabilitySettings,
    part: str,
    base: dict[str, Rule],
    own: dict[str, Rule],
    posted: QueryDict,
    errors: dict[str, str],
) -> Table:
    """Those with a mistake first. What rows share is rendered once."""
    stability, weight_title = _("Stability"), _("Weight")
    levels = {str(level): say(name) for level, name in LEVELS.items()}
    choices = {"": _("No rule")} | levels
    level_options = {level: options(choices.items(), level) for level in choices}
    words = OWN_TERMS if settings.ratios else TERMS
    term_cells = {letter: element("span", say(term), class_=f"term-{letter}") for letter, term in words.items()}
    own_mark = element("span", pgettext("rule", "own"), class_="note")

    shown = [part + rest for rest in _combinations(len(settings.scale.titles) - len(part))]
    order, rows = sorted(shown, key=lambda terms: terms not in errors), []
    for terms in order:
        rule = own.get(terms) or base.get(terms)
        level, weight = (rule.level, written(rule.weight)) if rule else ("", "1")
        listed = level_options.get(posted.get(f"level-{terms}", level), level_options[level])
        select = element("select", listed, data_saved=level, aria_label=stability)
        field = number_input(
            posted.get(f"weight-{terms}", weight), weight_title, errors.get(terms, ""), data_saved=weight
        )
        rows.append(
            [*(term_cells[letter] for letter in terms), select, spaced(field, own_mark) if terms in own else field]
        )

    term_names = {str(letter): capfirst(say(term)) for letter, term in words.items()}
    headings = [_filter_heading(say(name), term_names, data_ratio=True) for name in settings.scale.titles.values()]
    headings += [_filter_heading(stability, levels, id="rule-level"), Heading(weight_title)]
    marks = [{"data_terms": terms, "data_own": terms in own} for terms in order]
    return Table("rules", _("Rules"), headings, rows, row_header=None, row_attributes=marks, css_class="long rules")


def _filter_heading(title: str, choices: dict[str, str], **attrs: object) -> Heading:
    return Heading(element("label", title, element("select", options([("", _("Any")), *choices.items()]), **attrs)))


def _edited(
    settings: StabilitySettings, base: dict[str, Rule], own: dict[str, Rule], posted: QueryDict, errors: dict[str, str]
) -> list[Rule]:
    """The own rules after the posted changes. One that is set back to the base's is no longer an own rule."""
    own = dict(own)
    for terms in _combinations(len(settings.scale.titles)):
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
