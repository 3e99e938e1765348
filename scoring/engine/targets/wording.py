"""Targets in the reader's language."""

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from infrastructure.wording import number
from scoring.engine.targets.outcomes import Outcome, Tally, Version

TONES = {"met": "good", "missed": "bad"}


def quantity(value: float | None, unit: str, *, exact: bool = False) -> str:
    if value is None:
        return number(None)
    scaled = 100 * value if unit == "percent" else value
    if not exact:
        scaled = float(round(scaled, 0 if abs(scaled) >= 1000 else 1 if abs(scaled) >= 10 else 3))
    return number(scaled) + "%" * (unit == "percent")


def limit(value: float | None, at_most: bool, unit: str) -> str:
    if value is None:
        return number(None)
    sentence = _("at most %(value)s") if at_most else _("at least %(value)s")
    return sentence % {"value": quantity(value, unit, exact=True)}


def limit_of(target: Version) -> str:
    return limit(target.value, target.at_most, target.unit)


def actual_of(outcome: Outcome) -> str:
    """Unrounded where a miss would otherwise read as the target itself."""
    unit = outcome.target.unit
    looks_met = outcome.status == "missed" and quantity(outcome.actual, unit) == quantity(outcome.target.value, unit)
    return quantity(outcome.actual, unit, exact=looks_met)


def statuses() -> dict[str, str]:
    return {
        "met": pgettext("target", "Met"),
        "missed": pgettext("target", "Missed"),
        "waiting": pgettext("target", "Not yet published"),
        "no_figure": pgettext("target", "No figure reported"),
        "merged": pgettext("target", "Not judged: merged"),
        "withdrawn": pgettext("target", "Withdrawn"),
    }


def remark(outcome: Outcome) -> str:
    """What became of the target since it was first set. A change after publication is never left unsaid."""
    target, earlier = outcome.target, [each for each in outcome.earlier if each.value is not None]
    if not target.late_reason:
        return _("Was: %(target)s.") % {"target": limit_of(earlier[-1])} if earlier else ""
    published = next((each for each in reversed(outcome.earlier) if not each.late_reason), None)
    if published is None or published.value is None:
        return _("Set after publication: %(reason)s") % {"reason": target.late_reason}
    values = {"target": limit_of(published), "reason": target.late_reason}
    return _("Was “%(target)s”, and changed after publication: %(reason)s") % values


def met_of(counted: Tally) -> str:
    return _("%(met)s of %(all)s") % {"met": number(counted.met), "all": number(counted.judged)}
