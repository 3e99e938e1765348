"""The DEA methodology that the guide proposes."""

from typing import Any

from django.utils.translation import gettext as _

from branches.catalogue import RELATIVE, SIGNED
from scoring.engine.at_hand import AtHand
from scoring.methods.dea import DeaSettings
from scoring.portal.proposals import (
    Answers,
    Choice,
    Proposal,
    likeliest_grouping,
    listed,
    peer_group_choice,
)

USED = ("staff", "cost", "premises", "harm")
MOST_FIGURES, BRANCHES_A_FIGURE = 5, 3
UNLIKE_SIZES = 3
"""Variable returns are chosen if a group's large branches use so many times as much as its small ones."""


def propose(at_hand: AtHand, saved: DeaSettings | None) -> Proposal:
    inputs, outputs = (saved.inputs, saved.outputs) if saved else _likeliest(at_hand)
    offered = [code for code, role in at_hand.roles.items() if role not in ("plan", "place")]
    if len(offered) < 2:
        return Proposal(
            lacks=[_("It needs something that a branch uses, such as staff or costs, and something that it produces.")]
        )

    def choice(key: str, title: str, chosen: list[str], fitting: bool) -> Choice:
        # A figure whose name says nothing is offered on both sides.
        codes = [code for code in offered if (at_hand.roles[code] in USED) == fitting or at_hand.roles[code] == "other"]
        return Choice(key, title, {code: at_hand.names.get(code, code) for code in [*chosen, *codes]}, chosen)

    def settings(answers: Answers) -> dict[str, Any]:
        chosen = {"inputs": answers["inputs"], "outputs": answers["outputs"], "peer_group": answers["peer_group"][0]}
        figures = [*answers["inputs"], *answers["outputs"]]
        if negative.intersection(figures):
            return chosen | {"model": "range", "returns": "vrs"} | dict.fromkeys(measures, False)
        if saved and not (saved.model == "range" and negative.intersection(saved.figures)):
            return chosen
        ratios = any(spec.unit in RELATIVE for spec in at_hand.figures if spec.code in figures)
        returns = "vrs" if ratios or _differ_in_size(at_hand, answers) else "crs"
        return chosen | {"model": "radial", "returns": returns} | measures

    negative = at_hand.branches.negative | SIGNED
    measures = dict.fromkeys(("intervals", "chances", "malmquist"), True)
    remarks = [_("Each score gets an interval, and each branch its chance of being among the best or the weakest.")]
    if signed := [code for code in offered if code in negative]:
        words = _("If you tick a figure that can be negative (%(figures)s), the range model is used instead.")
        remarks.append(words % {"figures": listed(at_hand, signed)})
    remarks.append(_("Few figures are ticked, since with many nearly every branch looks efficient."))
    choices = [
        choice("inputs", _("What a branch uses"), inputs, True),
        choice("outputs", _("What it produces"), outputs, False),
        peer_group_choice(at_hand, saved.peer_group if saved else None),
    ]
    return Proposal(settings, choices, remarks)


def _likeliest(at_hand: AtHand) -> tuple[list[str], list[str]]:
    """As many as a peer group of the mean size can bear. An input that is ever zero would put its branch first."""
    values, grouping = at_hand.branches.values, likeliest_grouping(at_hand)
    size = len(values) // (len(grouping.sizes) if grouping else 1)
    inputs = []
    for role in "staff", "cost", "premises":
        codes = [spec.code for spec in at_hand.amounts(role) if values[spec.code].min() > 0]
        inputs += [max(codes, key=lambda code: values[code].sum())] if codes else []  # the total, not a part of it
    inputs = inputs[:2]
    standard = [code for code in DeaSettings().outputs if at_hand.branches.is_common(code)]
    income = sorted((spec.code for spec in at_hand.amounts("income")), key=lambda code: -values[code].sum())[:1]
    others = [
        spec.code
        for spec in at_hand.amounts("loans", "balance", "product", "other", "profit")
        if values[spec.code].all()
    ]
    count = max(1, min(MOST_FIGURES, size // BRANCHES_A_FIGURE) - len(inputs))
    return inputs, list(dict.fromkeys([*standard, *income, *others]))[:count]


def _differ_in_size(at_hand: AtHand, answers: Answers) -> bool:
    used = at_hand.branches.values.reindex(columns=answers["inputs"][:1]).sum(axis=1, min_count=1).dropna()
    grouping = next((each for each in at_hand.groupings if each.code == answers["peer_group"][0]), None)
    groups = used.groupby(used.index.map(grouping.members) if grouping else lambda branch: "")
    return bool((groups.quantile(0.9) > UNLIKE_SIZES * groups.quantile(0.1)).any())
