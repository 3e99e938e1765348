"""The guide's step in which each rating gets its methodology."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.http import QueryDict
from django.utils.translation import gettext as _

from branches.accounts.roles import Role
from branches.periods import Period
from branches.wording import period_name
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from scoring.engine.at_hand import AtHand
from scoring.engine.methodologies import first_unpublished, save_over
from scoring.methods.contract import Method
from scoring.models import Methodology
from scoring.portal.presentation import presentation
from scoring.portal.proposals import Answers, Choice, Proposal


@dataclass
class RatingCard:
    method: Method[Any]
    at_hand: AtHand
    sent: QueryDict | None = None
    """The form, if it was sent for this rating."""
    refusal: Message | None = None

    @cached_property
    def current(self) -> Methodology:
        return Methodology.objects.current(self.method.key)

    @cached_property
    def is_saved(self) -> bool:
        """The first version holds the defaults, which count as chosen only once `accept` has logged that."""
        kind = ContentType.objects.get_for_model(Methodology)
        return self.current.version > 1 or Change.objects.filter(target_type=kind, target_key=self.current.pk).exists()

    @cached_property
    def proposal(self) -> Proposal:
        if propose := presentation(self.method.key).propose:
            return propose(self.at_hand, self.current.configured() if self.is_saved else None)
        reported = self.at_hand.banks if self.method.subject == "bank" else self.at_hand.branches
        lacking = reported.lacking(self.method.needs(self.current.configured()).required)
        return Proposal(lacks=[Message("Missing figures: %(figures)s.", figures=lacking)] if lacking else [])

    @cached_property
    def is_done(self) -> bool:
        proposal = self.proposal
        return not proposal.lacks and (self.is_saved or not (proposal.choices or proposal.settings({})))

    @property
    def answers(self) -> Answers:
        """Only what was offered counts."""
        if self.sent is None:
            return self.proposal.answers
        answers = {}
        for each in self.proposal.choices:
            ticked = [value for value in each.options if value in self.sent.getlist(each.key)]
            answers[each.key] = (ticked or list(each.chosen))[:1] if each.single else ticked
        return answers

    @property
    def choices(self) -> list[tuple[Choice, list[tuple[str, str, bool]]]]:
        """Each with the value and words of its options, and whether that is ticked. A lone option is no choice."""
        answers = self.answers
        return [
            (each, [(value, words, value in answers[each.key]) for value, words in each.options.items()])
            for each in self.proposal.choices
            if len(each.options) > each.single
        ]

    @cached_property
    def holds_from(self) -> Period | None:
        """Once there are managers, the guide leaves alone what they may have read."""
        has_managers = User.objects.filter(groups__name=Role.MANAGER, is_superuser=False).exists()
        return first_unpublished(self.method.key) if has_managers else None

    @property
    def holds_from_name(self) -> str:
        return period_name(self.holds_from) if self.holds_from else ""

    @property
    def seen(self) -> str:
        """What the form was opened on."""
        return f"{self.current.version}/{self.holds_from or ''}"

    def accept(self, by: User) -> None:
        if self.proposal.lacks or self.sent is None or self.sent.get("seen") != self.seen:
            raise BadInput(Message("Not saved: something changed while you were looking. Check this again."))
        settings = self.current.configured().model_dump(mode="json") | self.proposal.settings(self.answers)
        comment = _("Chosen in the set-up guide.")
        saved = save_over(seen=self.current, settings=settings, by=by, comment=comment, effective_from=self.holds_from)
        if saved == self.current and not self.is_saved:
            Change.record(saved, Message("Kept the standard settings."), by=by)
