"""Settings for a file whose products or plans are not named as the methodology expects."""

from collections.abc import Sequence

from branches.catalogue import FigureSpec
from branches.plans import SUFFIX, linked_plans
from branches.tables.names import header_key
from infrastructure.messages import BadInput, Message
from scoring.methods.sales.settings import Product, SalesSettings


def products_with_plans(figures: Sequence[FigureSpec]) -> list[Product]:
    """Every figure that has a plan, as a product with the classifier that is around plan."""
    links = linked_plans(figures)
    return [
        Product.around_plan(spec.code, "" if links[spec.code] == spec.code + SUFFIX else links[spec.code])
        for spec in figures
        if spec.code in links
    ]


def adapt(settings: SalesSettings, figures: Sequence[FigureSpec]) -> tuple[SalesSettings, Message]:
    """For a file that has only these ``figures``. Raises BadInput with a hint if they do not help."""
    found = products_with_plans(figures)
    if "products" not in settings.model_fields_set and {each.figure for each in found} - set(settings.figures):
        standard = dict(zip(settings.figures, settings.products, strict=True))
        found = [standard.get(product.figure, product) for product in found]
        note = Message(
            "The file has products of its own, so all that have a plan are rated: %(pairs)s. "
            "To choose others, or their cut points, set “products” (--products).",
            pairs=_pairs(found),
        )
        return settings.model_copy(update={"products": found}), note

    plans = {header_key(product.figure): product.plan for product in found}
    products = [
        product
        if product.norm or product.plan_figure or plans.get(header_key(product.figure), product.plan) == product.plan
        else product.model_copy(update={"plan_figure": plans[header_key(product.figure)]})
        for product in settings.products
    ]
    if changed := [new for old, new in zip(settings.products, products, strict=True) if old != new]:
        note = Message("Plans were found by their headers: %(pairs)s.", pairs=_pairs(changed))
        return settings.model_copy(update={"products": products}), note
    raise BadInput(
        Message(
            "Name your own products in the setting “products” (--products). Each needs a column with its plan, "
            "such as “cards_plan” or “Plan cards”, or a “plan” or a “norm” in the settings."
        )
    )


def _pairs(products: list[Product]) -> list[str]:
    return [f"“{product.figure}” / “{product.plan}”" for product in products]
