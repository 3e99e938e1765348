"""Answers that may not come from honest clients. They are questions for the analyst, and count until excluded."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Case, TextField, When
from django.db.models.functions import Cast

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


class _Answer(NamedTuple):
    pk: int
    branch__code: str
    campaign__audience: str
    anonymous_at: str | None
    """When it came through a poster or a tablet. As text, since few are ever looked at."""
    seconds: float | None
    ranking_seconds: float | None
    shared_origin: str
    expected: str
    perceived: str
    comment: str


@dataclass(frozen=True)
class Doubt:
    answers: frozenset[int]
    reasons: list[Message]


def doubtful_answers(periods: Collection[str], branch: str | None = None) -> dict[str, Doubt]:
    """By branch code, among the answers that count."""
    stored = counted().filter(campaign__period__in=periods, branch__isnull=False).order_by()
    stored = stored.filter(branch__code=branch) if branch else stored
    anonymous_at = Case(When(source=Response.Source.ANONYMOUS, then=Cast("submitted_at", TextField())))
    panels = defaultdict(list)
    for answer in map(_Answer._make, stored.annotate(anonymous_at=anonymous_at).values_list(*_Answer._fields)):
        panels[answer.branch__code, answer.campaign__audience].append(answer)
    found: dict[str, Doubt] = {}
    for (code, _audience), answers in sorted(panels.items()):
        for flagged, reason in _tests(answers):
            known = found.get(code, Doubt(frozenset(), []))
            found[code] = Doubt(known.answers | {each.pk for each in flagged}, [*known.reasons, reason])
    return found


def _tests(answers: list[_Answer]) -> Iterator[tuple[Collection[_Answer], Message]]:
    """Only what came through a poster or a tablet is judged by its times and origin."""
    anonymous = [each for each in answers if each.anonymous_at]
    if len(anonymous) >= BURST and (burst := _bursts(anonymous)):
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
    if copies := {each for same in alike.values() if len(same) >= FEWEST_COPIES for each in same}:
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


def _bursts(anonymous: list[_Answer]) -> set[_Answer]:
    timed = sorted((datetime.fromisoformat(each.anonymous_at or ""), each) for each in anonymous)
    return {
        each
        for start in range(len(timed) - BURST + 1)
        if timed[start + BURST - 1][0] - timed[start][0] <= BURST_TIME
        for _, each in timed[start : start + BURST]
    }


def _is_quick(answer: _Answer) -> bool:
    """Imports and the API give no durations."""
    if answer.seconds is not None and answer.seconds < QUICKEST:
        return True
    if answer.ranking_seconds is None:
        return False
    items = sum(len(chain.split()[::2]) for chain in (answer.expected, answer.perceived))
    return answer.ranking_seconds < QUICKEST_ITEM * items
