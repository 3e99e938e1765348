"""The steps of a questionnaire, and the draft that a respondent fills along them."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from infrastructure.wording import say
from surveys.chains.notation import SIGNS, BadChain, Chain, Scale
from surveys.models import Audience, Campaign, Invitation
from surveys.respondent.visits import KIOSK_PAUSE

LONGEST_CHAIN = 3000
BETTER = (_("slightly better than or equal to"), _("better than"), _("much better than"))
WEIGHTIER = (_("about as important as"), _("more important than"), _("much more important than"))


@dataclass(frozen=True)
class Step:
    """``name`` is its part of the address, its key in a draft and its field in a response."""

    name: str
    title: Any
    question: Any = ""
    words: tuple[Any, ...] = ()
    """What each sign means, if the step asks for a chain."""


STEPS = (
    Step("profile", _("About you")),
    Step(
        "warm_up",
        _("Warm-up: what matters to you"),
        _("A short one for practice. Start with the aspect of the service that matters most to you."),
        WEIGHTIER,
    ),
    Step(
        "expected",
        _("The service you expect"),
        _("Think of the service as it should be. Start with what you expect to be best in it."),
        BETTER,
    ),
    Step(
        "perceived",
        _("The service you really get"),
        _("Now think of the service as it is today. Start with what is really best in it."),
        BETTER,
    ),
    Step(
        "ranking",
        _("What matters most"),
        _("Put all the items in order. Start with the one that should count most in a branch’s rating."),
        WEIGHTIER,
    ),
    Step("fell_short", _("What fell short of your expectations?")),
    Step("review", _("Check and send")),
)
AGAIN = _("Now order the same things as they really are today. Start with the best.")
BEGUN = "begun"
"""In a draft that continues a short answer: when its first step was saved."""


def steps_of(campaign: Campaign) -> list[Step]:
    names = {*campaign.chains, "review"}
    if campaign.ask_profile:
        names.add("profile")
    if campaign.ask_warm_up and campaign.questionnaire.criteria.count() > 1:
        names.add("warm_up")
    if campaign.asks_shortfall and not campaign.has_short_form:
        names.add("fell_short")
    steps = [step for step in STEPS if step.name in names]
    if campaign.asks_shortfall:
        steps = [replace(step, question=AGAIN) if step.name == "perceived" else step for step in steps]
    if campaign.has_short_form:
        steps.sort(key=lambda step: (step.name == "review", step.name == "profile"))
    return steps


def ranking_seconds(invitation: Invitation) -> float | None:
    """Since the first step was begun."""
    if invitation.is_answered:
        begun = invitation.draft.get(BEGUN) or invitation.response.submitted_at.timestamp()
    elif invitation.started_at:
        begun = invitation.started_at.timestamp()
    else:
        return None
    return float(timezone.now().timestamp() - begun)


@transaction.atomic
def save_draft(*, invitation: Invitation, name: str, value: Any) -> None:
    """Keep one step's part of the draft, right or wrong. The other parts stay as any other tab has left them."""
    stored = Invitation.objects.select_for_update(no_key=True).filter(pk=invitation.pk, token=invitation.token).first()
    if stored and not stored.is_finished:
        now = timezone.now()
        begun = {BEGUN: now.timestamp()} if stored.is_answered else {}
        invitation.draft = stored.draft = begun | stored.draft | {name: value}
        stored.started_at = stored.started_at or now
        stored.kiosk_until = stored.kiosk_until and now + KIOSK_PAUSE
        stored.save(update_fields=["draft", "started_at", "kiosk_until"])


def first_unfinished(invitation: Invitation) -> Step:
    *asked, review = steps_of(invitation.campaign)
    for step in asked:
        if step.words and ChainDraft(invitation, step).mistake():
            return step
        if not step.words and not (invitation.draft if step.name == "profile" else invitation.draft.get(step.name)):
            return step
    return review


class ChainDraft:
    """What a respondent has so far in one chain, as pages show it."""

    def __init__(self, invitation: Invitation, step: Step, text: str | None = None) -> None:
        questionnaire = invitation.campaign.questionnaire
        self.step, self.token = step, invitation.token
        self.items, self.scale = questionnaire.items(step.name), questionnaire.scale(step.name)
        self.text: str = invitation.draft.get(step.name, "") if text is None else text
        self.in_codes = invitation.campaign.audience != Audience.CLIENTS
        self._not_like: list[list[str]] = []
        if step.name == "perceived" and invitation.campaign.asks_shortfall:
            self._keep_to(invitation.draft.get("expected", ""), is_draft=text is None)

    def _keep_to(self, expected: str, *, is_draft: bool) -> None:
        """Only the indicators of the expected chain, and all of them. A draft loses those that have left that chain."""
        try:
            chosen = self.scale.read(expected).items
        except BadChain:
            return
        whole, drafted, codes = self.scale, self.chain(), [self.scale.codes[item] for item in chosen]
        self._not_like = [codes, [code for code in self._shuffle(whole.codes, self.token) if code in codes]]
        self.items = [self.items[item] for item in sorted(chosen)]
        self.scale = Scale([item.code for item in self.items], len(chosen))
        if is_draft and not set(drafted.items) <= set(chosen):
            kept = [at for at, item in enumerate(drafted.items) if item in chosen]
            signs = [max(drafted.signs[one:other]) for one, other in pairwise(kept)]
            self.text = whole.write(Chain([drafted.items[at] for at in kept], signs))

    @staticmethod
    def _shuffle(codes: Sequence[str], seed: str) -> list[str]:
        order = list(codes)
        random.Random(seed).shuffle(order)
        return order

    def mistake(self, *, unfinished: bool = False) -> dict[str, str] | None:
        try:
            self.scale.read(self.text, unfinished=unfinished)
        except BadChain as error:
            if error.end > error.start and not self.in_codes:
                return {"message": str(_("Choose each item only once."))}
            text, start, end = self.text, error.start, error.end
            return {"message": say(error.message), "before": text[:start], "spot": text[start:end], "after": text[end:]}
        return None

    def chain(self) -> Chain:
        """Empty if the text cannot be read."""
        try:
            return self.scale.read(self.text, unfinished=True)
        except BadChain:
            return Chain([], [])

    def standard(self) -> str:
        return self.scale.write(self.chain())

    def shuffled(self) -> list[dict[str, Any]]:
        """The items shuffled for this respondent, in the same order on every visit."""
        listed = {
            item.code: {"index": index, "code": item.code, "name": str(item), "definition": item.definition}
            for index, item in enumerate(self.items)
        }
        # Tapping down the list must not repeat the expected chain.
        orders = (self._shuffle(self.scale.codes, self.token + "+" * tries) for tries in range(20))
        order = next((each for each in orders if each not in self._not_like), [*listed])
        return [listed[code] for code in order]

    def places(self) -> list[tuple[str, str]]:
        """For a page without scripts: the code at each place, and the sign before it."""
        words = [SIGNS[1], *self.text.split()]
        return [*zip(words[1::2], words[::2], strict=False), *[("", SIGNS[1])] * len(self.items)][: len(self.items)]

    def signs(self) -> list[dict[str, str]]:
        return [{"sign": sign, "words": str(words)} for sign, words in zip(SIGNS, self.step.words, strict=True)]

    def in_words(self) -> list[tuple[str, dict[str, str] | None]]:
        """Each item's name, and the sign that follows it."""
        chain, signs = self.chain(), self.signs()
        following = [*(signs[sign] for sign in chain.signs), None]
        return [(str(self.items[item]), sign) for item, sign in zip(chain.items, following, strict=False)]

    def script_settings(self) -> dict[str, Any]:
        names = [{"code": item.code, "name": str(item)} for item in self.items]
        return {"items": names, "signs": self.signs(), "least": self.scale.least, "chain": self.chain()._asdict()}
