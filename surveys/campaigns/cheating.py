"""Answers that may not come from honest clients. They are questions for the analyst, and count until excluded."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from infrastructure.messages import Message
from surveys.campaigns.answers import counted
from surveys.models import Response

BURST, BURST_TIME = 8, timedelta(minutes=5)
QUICKEST = 2
"""Seconds for the short form. Chains get `QUICKEST_ITEM` for each item in them."""
QUICKEST_ITEM = 0.5
FEWEST_QUICK = FEWEST_COPIES = 3
SHORTEST_COPIED_COMMENT = 20
LARGE_SHARE = {Response.Origin.DEVICE: 0.2, Response.Origin.NETWORK: 0.5}
_FIELDS = (
    *("pk", "branch__code", "campaign__audience", "source", "submitted_at", "seconds", "ranking_seconds"),
    *("shared_origin", "expected", "perceived", "comment"),
)


@dataclass(frozen=True)
class Doubt:
    answers: frozenset[int]
    reasons: list[Message]


def doubtful_answers(periods: Collection[str], branch: str | None = None) -> dict[str, Doubt]:
    """By branch code, among the answers that count."""
    stored = counted().filter(campaign__period__in=periods).exclude(branch=None).order_by("submitted_at", "pk")
    panels = defaultdict(list)
    for answer in (stored.filter(branch__code=branch) if branch else stored).values_list(*_FIELDS, named=True):
        panels[answer.branch__code, answer.campaign__audience].append(answer)
    found: dict[str, Doubt] = {}
    for (code, _audience), answers in sorted(panels.items()):
        for flagged, reason in _tests(answers):
            if flagged:
                known = found.get(code, Doubt(frozenset(), []))
                found[code] = Doubt(known.answers | {each.pk for each in flagged}, [*known.reasons, reason])
    return found


def _tests(answers: list[Any]) -> Iterator[tuple[Collection[Any], Message]]:
    """Only what came through a poster or a tablet is judged by its times and origin."""
    anonymous = [each for each in answers if each.source == Response.Source.ANONYMOUS]
    burst = {
        each
        for start in range(len(anonymous) - BURST + 1)
        if anonymous[start + BURST - 1].submitted_at - anonymous[start].submitted_at <= BURST_TIME
        for each in anonymous[start : start + BURST]
    }
    yield burst, Message("Answers that came in a burst: %(count)s.", count=len(burst))

    quick = [each for each in answers if _is_quick(each)]
    if len(quick) >= FEWEST_QUICK:
        yield quick, Message("Answers given too quickly to have been read: %(count)s.", count=len(quick))

    # Many honestly tick the same, so only chains and comments can be copies.
    alike = defaultdict(list)
    for each in answers:
        if each.expected:
            alike[each.expected, each.perceived].append(each)
        if len(each.comment) >= SHORTEST_COPIED_COMMENT:
            alike[each.comment.casefold(), ""].append(each)
    copies = {each for same in alike.values() if len(same) >= FEWEST_COPIES for each in same}
    yield copies, Message("Answers with identical chains or comments: %(count)s.", count=len(copies))

    for origin, share in LARGE_SHARE.items():
        shared = [each for each in anonymous if each.shared_origin == origin]
        if len(shared) >= share * len(answers):
            counts = {"count": len(shared), "all": len(answers)}
            yield (
                shared,
                Message("Answers from a device that sent many in a day: %(count)s of %(all)s.", **counts)
                if origin == Response.Origin.DEVICE
                else Message("Answers from a network that sent many in a day: %(count)s of %(all)s.", **counts),
            )


def _is_quick(answer: Any) -> bool:
    """Imports and the API give no durations."""
    if answer.seconds is not None and answer.seconds < QUICKEST:
        return True
    if answer.ranking_seconds is None:
        return False
    items = sum(len(chain.split()[::2]) for chain in (answer.expected, answer.perceived))
    return bool(answer.ranking_seconds < QUICKEST_ITEM * items)
