"""The sales methodology that the guide proposes."""

from typing import Any

from django.utils.translation import gettext as _

from scoring.engine.at_hand import AtHand
from scoring.methods.sales.own_products import products_with_plans
from scoring.methods.sales.settings import SalesSettings
from scoring.portal.proposals import Answers, Choice, Proposal, listed, peer_group_choice


def propose(at_hand: AtHand, saved: SalesSettings | None) -> Proposal:
    money = {spec.code for spec in at_hand.figures if spec.unit == "money"}
    planned = {
        each.figure: each.model_copy(update={"step": 0.01}) if each.figure in money else each
        for each in products_with_plans(at_hand.figures)
    }
    own = {each.figure: each for each in saved.products} if saved else {}
    products = own | planned | own  # the analyst's keep their order and their settings
    if not products:
        lacks = [_("No product has a plan. Upload the plans, each under its product’s header with the word “plan”.")]
        if plans := [code for code, role in at_hand.roles.items() if role == "plan"]:
            words = _("These plans were not matched with a product: %(figures)s. Choose them under “All settings”.")
            lacks = [words % {"figures": listed(at_hand, plans)}]
        return Proposal(lacks=lacks)

    def settings(answers: Answers) -> dict[str, Any]:
        chosen = [products[code].model_dump(mode="json") for code in answers["products"]]
        return {"products": chosen, "peer_group": answers["peer_group"][0]} | ({} if saved else {"unplanned": "skip"})

    def option(code: str) -> str:
        plans = at_hand.branches.values.get(products[code].plan)
        without = 0 if plans is None else int((~(plans > 0)).sum())
        name = at_hand.names.get(code, code)
        return (
            _("%(name)s (branches without a plan: %(count)s)") % {"name": name, "count": without} if without else name
        )

    choices = [
        Choice("products", _("Products"), {code: option(code) for code in products}, own or planned),
        peer_group_choice(at_hand, saved.peer_group if saved else None),
    ]
    remarks = [
        _("A product is skipped at a branch that has no plan for it."),
        _("Exactly on plan is the medium level. The levels can be fitted to your own history later."),
    ]
    return Proposal(settings, choices, remarks)
