"""Setting up a campaign: its terms, its experts and its anonymous links."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import models, transaction

from branches.closing import ensure_open
from branches.models import Branch, ReportingPeriod
from branches.periods import Period
from branches.signals import facts_changed
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from surveys.campaigns.questionnaires import shipped_questionnaire
from surveys.models import Audience, BranchLink, Campaign, Invitation, Poster, Questionnaire, Response
from surveys.models.campaigns import HEAVIEST, LIGHTEST


@dataclass(frozen=True)
class Invitee:
    name: str = ""
    email: str = ""
    branch: Branch | None = None
    weight: float = 1
    language: str = ""


def lock_campaign(campaign: Campaign) -> Campaign:
    """The campaign as stored now. Until the transaction ends nobody else changes it, its answers or its letters."""
    return Campaign.objects.select_for_update(no_key=True).get(pk=campaign.pk)


def send_answers_changed(campaign: Campaign, by: User | None, *, single: bool = False) -> None:
    """Call in each transaction that changes what the campaign's answers add up to. Refuses in a closed period."""
    if not campaign.questionnaire.for_weights:
        periods = [campaign.period.period]
        ensure_open(periods)
        facts_changed.send(
            Response,
            subject="respondent",
            periods=periods,
            figures=None,
            by=by,
            cause=Message("New or changed answers."),
            follows_answers=single,
        )


def validate(row: models.Model) -> None:
    """Django's checks of the row, as BadInput."""
    try:
        row.full_clean(exclude=["draft", "token"])
    except ValidationError as error:
        titles = {field.name: str(field.verbose_name) for field in row._meta.fields}
        causes = [
            f"{titles[name]}: {text}" if name in titles else text
            for name, texts in error.message_dict.items()
            for text in texts
        ]
        raise BadInput(Message("Not saved. %(causes)s", causes=" ".join(causes))) from None


def weight_mistake(weight: float) -> Message | None:
    if LIGHTEST <= weight <= HEAVIEST:
        return None
    return Message("A weight must be from %(least)s to %(most)s.", least=LIGHTEST, most=HEAVIEST)


def branch_within(campaign: Campaign, branch: Branch | None) -> Branch | None:
    if campaign.branch and branch and branch != campaign.branch:
        raise BadInput(Message("This campaign is about %(branch)s alone.", branch=str(campaign.branch)))
    return branch or campaign.branch


@transaction.atomic
def create_campaign(
    *,
    name: str,
    period: Period,
    audience: str = Audience.EXPERTS,
    questionnaire: Questionnaire | None = None,
    by: User | None = None,
    **terms: Any,
) -> Campaign:
    """``terms`` are further fields of `Campaign`. The questionnaire defaults to the one that suits the audience."""
    campaign = Campaign(
        name=name,
        period=_campaign_period(period),
        audience=audience,
        questionnaire=questionnaire or shipped_questionnaire("branch" if audience == Audience.CLIENTS else "software"),
        **terms,
    )
    validate(campaign)
    campaign.save()
    Change.record(campaign, Message("Created the campaign."), by=by)
    return campaign


def _campaign_period(period: Period) -> ReportingPeriod:
    if period.kind == "month":
        raise BadInput(Message("Answers are rated by quarter, half-year or year, not by month."))
    return ReportingPeriod.objects.of(period)


def fixed_terms(campaign: Campaign) -> list[str]:
    """The fields that can no longer change, because answers or links rest on them."""
    answered = campaign.responses.exists()
    fixed = {
        "questionnaire": answered or campaign.questionnaire.for_weights,
        "branch": answered or campaign.invitations.exists() or campaign.links.exists(),
        "audience": campaign.questionnaire.for_weights or campaign.links.exists(),
    }
    return [name for name, is_fixed in fixed.items() if is_fixed]


@transaction.atomic
def change_campaign(*, campaign: Campaign, by: User | None = None, **terms: Any) -> Campaign:
    """``terms`` are fields of `Campaign`, ``period`` as a Period. Answers follow a new period or audience."""
    before, after = lock_campaign(campaign), Campaign.objects.get(pk=campaign.pk)
    if "period" in terms:
        terms["period"] = _campaign_period(terms["period"])
    changed = {name for name, value in terms.items() if getattr(before, name) != value}
    if changed.intersection(fixed_terms(before)):
        raise BadInput(
            Message("Answers or links rest on this questionnaire, branch and audience. Start another campaign instead.")
        )
    for name in changed:
        setattr(after, name, terms[name])
    validate(after)
    after.save()
    if "questionnaire" in changed:
        after.invitations.update(draft={})
    if changed & {"period", "audience", "service"} and after.responses.exists():
        send_answers_changed(before, by)
        send_answers_changed(after, by)
        if changed & {"period", "audience"}:
            Change.record(after, Message("Moved the answers to another period or audience."), by=by)
    return after


@transaction.atomic
def invite(*, campaign: Campaign, people: Sequence[Invitee], by: User | None = None) -> list[Invitation]:
    """An invitation for each person, in order; the existing one for whoever is invited already. Mails nothing."""
    campaign = lock_campaign(campaign)
    known = {identity(each): each for each in campaign.invitations.filter(link=None)}
    invitations, added = [], 0
    for person in people:
        invitation = prepare_invitation(campaign, person)
        if identity(invitation) not in known:
            invitation.save()
            known[identity(invitation)] = invitation
            added += 1
        invitations.append(known[identity(invitation)])
    if added:
        Change.record(campaign, Message("People invited: %(count)s.", count=added), by=by)
    return invitations


@transaction.atomic
def change_invitation(*, invitation: Invitation, person: Invitee) -> None:
    """Change all but the weight, which `set_weight` changes. A new address counts as not yet mailed."""
    campaign = lock_campaign(invitation.campaign)
    stored, wanted = Invitation.objects.get(pk=invitation.pk), prepare_invitation(campaign, person)
    if stored.is_answered and stored.branch != wanted.branch:
        raise BadInput(Message("The branch cannot change once the person has answered."))
    others = campaign.invitations.filter(link=None, branch=wanted.branch).exclude(pk=stored.pk)
    if identity(wanted) in map(identity, others):
        raise BadInput(Message("This person is already invited."))
    if stored.email != wanted.email:
        stored.letters.all().delete()
    Invitation.objects.filter(pk=stored.pk).update(
        name=wanted.name, email=wanted.email, language=wanted.language, branch=wanted.branch
    )


def prepare_invitation(campaign: Campaign, person: Invitee) -> Invitation:
    """A validated, unsaved invitation."""
    if not (person.name.strip() or person.email.strip()):
        raise BadInput(Message("Give a name or an email address."))
    if cause := weight_mistake(person.weight):
        raise BadInput(cause)
    invitation = Invitation(
        campaign=campaign,
        name=" ".join(person.name.split()),
        email=person.email.strip(),
        branch=branch_within(campaign, person.branch),
        weight=person.weight,
        language=person.language,
    )
    validate(invitation)
    return invitation


def identity(invitation: Invitation) -> tuple[str, int | None]:
    """One person may be invited once for each branch."""
    return (invitation.email or invitation.name).casefold(), invitation.branch_id


@transaction.atomic
def create_links(*, campaign: Campaign, branches: Iterable[Branch] | None = None) -> list[BranchLink]:
    """Anonymous links, by default for the campaign's branch or else every working one. Existing links stay."""
    campaign = lock_campaign(campaign)
    if campaign.audience != Audience.CLIENTS:
        raise BadInput(Message("Anonymous links are for campaigns among clients."))
    if branches is None:
        working = Branch.objects.filter(withdrawn=False).exclude(closed_on__lt=campaign.opens_on)
        branches = [campaign.branch] if campaign.branch else working
    links = [BranchLink(campaign=campaign, branch=branch_within(campaign, each) or each) for each in branches]
    BranchLink.objects.bulk_create(links, ignore_conflicts=True)
    Poster.objects.bulk_create([Poster(branch=link.branch) for link in links], ignore_conflicts=True)
    return list(campaign.links.select_related("branch"))
