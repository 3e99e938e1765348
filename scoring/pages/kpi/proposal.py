"""The KPI methodology that the guide proposes: the standard 22 if the data allows them, or else the bank's own."""

import re
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from branches.catalogue import MARKET, RELATIVE, FigureSpec
from branches.formulas.syntax import is_code
from infrastructure.messages import BadInput, Message
from infrastructure.wording import say
from scoring.engine.at_hand import AtHand
from scoring.methods.kpi.indicators import figures_read
from scoring.methods.kpi.own import GROUPS, OwnIndicator
from scoring.methods.kpi.settings import KpiSettings
from scoring.portal.proposals import Answers, Choice, Proposal, peer_group_choice

# What follows the name itself: "Картки шт Факт", "Дохід (тис. грн)"
_UNIT = re.compile(r"(?:[\s,(]+(?:тис|млн|грн|шт|осіб|факт|uah|pcs|actual)\b[.)]*)+$", re.I)


def propose(at_hand: AtHand, saved: KpiSettings | None) -> Proposal:
    has_market = not at_hand.regions.lacking(list(MARKET))
    whole = _("Its market segment") if has_market and (not saved or saved.segments > 1) else ""
    if (saved and not saved.indicators) or (not saved and has_market and _allows_standard(at_hand)):
        return Proposal(
            lambda answers: {"peer_group": answers["peer_group"][0]},
            [peer_group_choice(at_hand, saved.peer_group if saved else None, whole)],
            [_("Your figures allow the standard 22 indicators.")],
        )

    found = list(_candidates(at_hand))
    own = {each.code: each for each in saved.indicators} if saved else {}
    indicators = own | {each.code: each for each, _ticked in found} | own
    if not indicators:
        return Proposal(lacks=[_("It needs figures that nearly every branch has, such as sales, income or bad loans.")])
    ticked = own or [each.code for each, wanted in found if wanted]
    by_group: dict[str, dict[str, str]] = {}
    for code, each in indicators.items():
        words = _("%(name)s (less is better)") if each.better == "lower" else "%(name)s"
        by_group.setdefault(each.group, {})[code] = words % {"name": say(each.title, at_hand.names)}
    groups = [
        Choice(f"group-{at}", say(GROUPS.get(group, group)), options, ticked)
        for at, (group, options) in enumerate(by_group.items())
    ]

    def settings(answers: Answers) -> dict[str, Any]:
        chosen = [indicators[code].model_dump(mode="json") for each in groups for code in answers[each.key]]
        if not chosen:
            raise BadInput(Message("Tick at least one indicator."))
        return {"indicators": chosen, "peer_group": answers["peer_group"][0]} | ({} if has_market else {"segments": 1})

    remarks = [_("The groups count equally, and so do the indicators within each. No market figures are needed.")]
    return Proposal(
        settings, [*groups, peer_group_choice(at_hand, saved.peer_group if saved else None, whole)], remarks
    )


def _allows_standard(at_hand: AtHand) -> bool:
    def has(code: str, back: int) -> bool:
        reported = at_hand.regions if code in MARKET else at_hand.branches
        return code in (reported.earlier if back else reported.values)

    return all(has(*reading) for reading in figures_read(KpiSettings()))


def _candidates(at_hand: AtHand) -> Iterator[tuple[OwnIndicator, bool]]:
    """Each indicator that nearly every branch has the figures for, and whether it is ticked at first."""
    values, risk = at_hand.branches.values, _("Risk")

    def largest(*roles: Any) -> FigureSpec | None:
        fit = [spec for spec in at_hand.amounts(*roles) if is_code(spec.code)]
        return max(fit, key=lambda spec: values[spec.code].sum(), default=None)

    def name(spec: FigureSpec) -> str:
        return _UNIT.sub("", at_hand.names[spec.code].replace("_", " "))[:65]

    def indicator(kind: str, spec: FigureSpec, group: str, words: str, formula: str) -> OwnIndicator:
        better = "lower" if at_hand.roles[spec.code] in ("harm", "cost") else "higher"
        code = f"{kind}_{spec.code}"[:100]
        return OwnIndicator(code=code, name=words, group=group, formula=formula, better=better)

    def per_employee(spec: FigureSpec, group: str) -> OwnIndicator:
        if staff is None or spec.unit in RELATIVE:
            return indicator("level", spec, group, name(spec), spec.code)
        words = _("%(name)s per employee") % {"name": name(spec)}
        return indicator("per_employee", spec, group, words, f"{spec.code} / {staff.code}")

    def over(spec: FigureSpec, base: FigureSpec, group: str) -> OwnIndicator:
        words = f"{name(spec)} / {name(base)}, %"
        return indicator("share", spec, group, words, f"100 * {spec.code} / {base.code}")

    staff, cost, income, loans = largest("staff"), largest("cost"), largest("income"), largest("loans")
    products = at_hand.amounts("product")
    for spec in at_hand.figures:
        role = at_hand.roles[spec.code]
        if not at_hand.branches.is_common(spec.code) or not is_code(spec.code):
            continue
        if role == "harm":
            of_loans = loans and spec.unit == "money"
            yield over(spec, loans, risk) if loans and of_loans else per_employee(spec, risk), True
        elif role in ("income", "profit", "loans", "balance"):
            yield per_employee(spec, "efficiency"), role != "income" or spec == income
        elif role in ("product", "other"):
            # A product that some branches do not sell would count against them.
            yield per_employee(spec, "sales"), (role == "product" or not products) and bool(values[spec.code].all())
        if role in ("loans", "balance") and spec.code in at_hand.branches.earlier:
            words = _("%(name)s: growth, per cent") % {"name": name(spec)}
            yield indicator("growth", spec, "sales", words, f"100 * ({spec.code} / previous({spec.code}) - 1)"), False
    if income and cost:
        yield over(income, cost, "efficiency"), True
