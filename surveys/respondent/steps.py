"""The steps of a questionnaire, and the draft that a respondent fills along them."""

import random
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from infrastructure.wording import say
from surveys.chains.notation import SIGNS, BadChain, Chain
from surveys.models import Campaign, Invitation, Response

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
    Step("review", _("Check and send")),
)


def steps_of(campaign: Campaign) -> list[Step]:
    names = {*campaign.chains, "review"}
    if campaign.ask_profile:
        names.add("profile")
    if campaign.ask_warm_up and campaign.questionnaire.criteria.count() > 1:
        names.add("warm_up")
    return [step for step in STEPS if step.name in names]


@transaction.atomic
def save_draft(*, invitation: Invitation, name: str, value: Any) -> None:
    """Keep one step's part of the draft, right or wrong. The other parts stay as any other tab has left them."""
    stored = Invitation.objects.select_for_update(no_key=True).filter(pk=invitation.pk, token=invitation.token).first()
    if stored and not Response.objects.filter(invitation=stored).exists():
        invitation.draft = stored.draft = stored.draft | {name: value}
        stored.started_at = stored.started_at or timezone.now()
        stored.save(update_fields=["draft", "started_at"])


def first_unfinished(invitation: Invitation) -> Step:
    *asked, review = steps_of(invitation.campaign)
    for step in asked:
        if ChainDraft(invitation, step).mistake() if step.words else not invitation.draft:
            return step
    return review


class ChainDraft:
    """What a respondent has so far in one chain, as pages show it."""

    def __init__(self, invitation: Invitation, step: Step, text: str | None = None) -> None:
        questionnaire = invitation.campaign.questionnaire
        self.step, self.token = step, invitation.token
        self.items, self.scale = questionnaire.items(step.name), questionnaire.scale(step.name)
        self.text: str = invitation.draft.get(step.name, "") if text is None else text

    def mistake(self, *, unfinished: bool = False) -> dict[str, str] | None:
        try:
            self.scale.read(self.text, unfinished=unfinished)
        except BadChain as error:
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
        listed = [
            {"index": index, "code": item.code, "name": str(item), "definition": item.definition}
            for index, item in enumerate(self.items)
        ]
        random.Random(self.token).shuffle(listed)
        return listed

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
