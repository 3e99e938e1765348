"""Every way in which answers are stored or changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from branches.models import Branch
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from surveys.campaigns import profiles
from surveys.campaigns.setup import branch_within, lock_campaign, send_answers_changed, weight_mistake
from surveys.chains.notation import BadChain, Scale
from surveys.chains.shortfall import read_shortfall, write_shortfall
from surveys.models import Campaign, Invitation, Questionnaire, Response
from surveys.models.campaigns import new_token

CHAINS = ("expected", "perceived", "warm_up", "ranking")
ERASED = "erased:"
LONGEST_COMMENT = 1000


@dataclass(frozen=True)
class Answer:
    """As typed. A quality campaign needs both chains, ``fell_short`` or all three; a weights one ``ranking``."""

    expected: str = ""
    perceived: str = ""
    warm_up: str = ""
    ranking: str = ""
    profile: Mapping[str, str] = field(default_factory=dict)
    branch: Branch | None = None
    weight: float = 1
    reference: str = ""
    invitation: Invitation | None = None
    """If given, its branch and weight are the answer's."""
    submitted_at: datetime | None = None
    fell_short: str = ""
    comment: str = ""
    seconds: float | None = None
    ranking_seconds: float | None = None


class BadAnswers(BadInput):
    """``mistakes`` holds each one's index among the answers, its field and its cause."""

    def __init__(self, mistakes: list[tuple[int, str, Message]]) -> None:
        _, name, cause = mistakes[0]
        super().__init__(Message("%(place)s: %(cause)s", place=name, cause=cause))
        self.mistakes = mistakes


@transaction.atomic
def submit_answer(*, campaign: Campaign, answer: Answer, by: User | None = None) -> tuple[Response, bool]:
    """Store one answer to an open campaign. Returns the response, and whether it is new.

    An invitation that has been used, or a ``reference`` that is stored with the same chains, gives the stored response.
    """
    campaign = lock_campaign(campaign)
    if answer.invitation and (stored := campaign.responses.filter(invitation=answer.invitation).first()):
        return stored, False
    if not campaign.takes_form(answer.invitation.started_at if answer.invitation else None):
        raise BadInput(Message("This campaign is not taking answers."))
    responses, added = _store(campaign, [answer], Response.Source.API, by)
    return responses[0], bool(added)


@transaction.atomic
def add_chains(*, response: Response, answer: Answer) -> None:
    """Complete a short answer with the chains and the profile. One that has its chains stays as it is."""
    campaign = _lock_and_refresh(response)
    if response.expected:
        return
    begun_at = response.invitation.started_at if response.invitation else None
    if response.erased_at or not campaign.takes_form(begun_at):
        raise BadInput(Message("This campaign is not taking answers."))
    scales = {name: campaign.questionnaire.scale(name) for name in [*campaign.chains, "warm_up"]}
    if causes := _fill_chains(response, answer, scales) | _fill_profile(response, answer):
        raise BadAnswers([(0, name, cause) for name, cause in causes.items()])
    response.ranking_seconds = answer.ranking_seconds
    response.save()
    Invitation.objects.filter(response=response).update(draft={})
    send_answers_changed(campaign, None, single=True)


@transaction.atomic
def import_answers(*, campaign: Campaign, answers: Sequence[Answer], by: User | None = None) -> int:
    """Store all of the answers or none, whatever the campaign's dates. Returns how many were not stored before."""
    _, added = _store(lock_campaign(campaign), answers, Response.Source.IMPORT, by)
    if added:
        Change.record(campaign, Message("Answers imported: %(count)s.", count=added), by=by)
    return added


def _store(campaign: Campaign, answers: Sequence[Answer], source: str, by: User | None) -> tuple[list[Response], int]:
    # Lock the questionnaire, so that nobody edits it between the check of its first answer and the commit.
    questionnaire = Questionnaire.objects.select_for_update(no_key=True).get(pk=campaign.questionnaire_id)
    scales = {name: questionnaire.scale(name) for name in [*campaign.chains, "warm_up"]}
    invitations = campaign.invitations.select_related("branch", "response").in_bulk(
        [answer.invitation.pk for answer in answers if answer.invitation]
    )
    referenced = campaign.responses.exclude(reference="")
    if len(answers) == 1:
        referenced = referenced.filter(reference__in=_plain_and_erased(answers[0].reference))
    known = {(each.reference, each.branch_id): each for each in referenced}

    responses, new, mistakes = [], [], []
    for index, answer in enumerate(answers):
        response = Response(campaign=campaign, source=source, submitted_at=answer.submitted_at or timezone.now())
        causes = _fill_chains(response, answer, scales) | _fill_person(response, answer, invitations)
        causes |= _fill_short_answer(response, answer, scales)
        response.seconds, response.ranking_seconds = answer.seconds, answer.ranking_seconds
        keys = [(reference, response.branch_id) for reference in _plain_and_erased(response.reference)]
        stored = next((known[key] for key in keys if key in known), None)
        if stored and not causes and any(getattr(stored, name) != getattr(response, name) for name in CHAINS):
            causes["reference"] = Message("“%(name)s” is already stored with other chains.", name=response.reference)
        elif stored and not causes and stored.fell_short != response.fell_short:
            causes["reference"] = Message("“%(name)s” is already stored with another answer.", name=response.reference)
        mistakes += [(index, name, cause) for name, cause in causes.items()]
        responses.append(stored or response)
        if not stored:
            new.append(response)
            if response.reference:
                known[keys[0]] = response
    if mistakes:
        raise BadAnswers(mistakes)
    if new:
        Response.objects.bulk_create(new, batch_size=1000)
        for invitation in invitations.values():
            invitation.draft = {}
        Invitation.objects.bulk_update(invitations.values(), ["draft"], batch_size=1000)
        send_answers_changed(campaign, by, single=source != Response.Source.IMPORT)
    return responses, len(new)


def _fill_chains(response: Response, answer: Answer, scales: Mapping[str, Scale]) -> dict[str, Message]:
    causes, asked = {}, response.campaign.chains
    needed = not answer.fell_short.strip() or any(getattr(answer, name).strip() for name in asked)
    for name in CHAINS:
        text = getattr(answer, name)
        if (needed and name in asked) or (text.strip() and name in scales):
            try:
                setattr(response, name, scales[name].write(scales[name].read(text)))
            except BadChain as error:
                causes[name] = error.message
        elif text.strip():
            causes[name] = Message("This campaign does not ask for this chain.")
    return causes


def _fill_short_answer(response: Response, answer: Answer, scales: Mapping[str, Scale]) -> dict[str, Message]:
    causes = {}
    if answer.fell_short.strip() and "expected" not in scales:
        causes["fell_short"] = Message("This campaign does not ask what fell short.")
    elif answer.fell_short.strip():
        codes = scales["expected"].codes
        try:
            response.fell_short = write_shortfall(read_shortfall(answer.fell_short, codes), codes)
        except BadInput as error:
            causes["fell_short"] = error.message
    response.comment = answer.comment.strip()
    if cause := _text_mistake(response.comment, LONGEST_COMMENT):
        causes["comment"] = cause
    return causes


def _fill_person(response: Response, answer: Answer, invitations: Mapping[int, Invitation]) -> dict[str, Message]:
    causes = {}
    person: Answer | Invitation = answer
    if answer.invitation:
        invitation = invitations.get(answer.invitation.pk)
        if invitation is None or invitation.is_answered:
            return {"invitation": Message("The invitation is used, or belongs to another campaign.")}
        person = response.invitation = invitation
        response.source = Response.Source.ANONYMOUS if invitation.link_id else Response.Source.INVITATION
    try:
        response.branch = branch_within(response.campaign, person.branch)
    except BadInput as error:
        causes["branch"] = error.message
    response.weight, response.reference = person.weight, answer.reference.strip()
    if cause := weight_mistake(response.weight):
        causes["weight"] = cause
    if cause := _text_mistake(response.reference):
        causes["reference"] = cause
    return causes | _fill_profile(response, answer)


def _fill_profile(response: Response, answer: Answer) -> dict[str, Message]:
    causes = {}
    response.profile = {name: value for name, value in answer.profile.items() if value}
    for name, value in response.profile.items():
        choices = profiles.CHOICES.get(name)
        if name not in profiles.QUESTIONS:
            causes["profile"] = Message(
                "“%(text)s” is not one of: %(choices)s.", text=name, choices=[*profiles.QUESTIONS]
            )
        elif cause := _text_mistake(value):
            causes[name] = cause
        elif choices and value not in choices:
            causes[name] = Message("“%(text)s” is not one of: %(choices)s.", text=value, choices=[*choices])
    return causes


def _text_mistake(text: object, longest: int = profiles.LONGEST) -> Message | None:
    if isinstance(text, str) and len(text) <= longest and "\x00" not in text:
        return None
    return Message("This must be plain text no longer than %(most)s characters.", most=longest)


def _plain_and_erased(reference: str) -> list[str]:
    """The reference, and the hash that replaces it on erasure. Either one marks a repeated import."""
    return [reference, ERASED + salted_hmac("surveys.reference", reference).hexdigest()] if reference else []


def _lock_and_refresh(response: Response) -> Campaign:
    campaign = lock_campaign(response.campaign)
    response.refresh_from_db()
    return campaign


@transaction.atomic
def exclude_response(*, response: Response, reason: str, by: User | None = None) -> None:
    """The answer is kept, and no longer counts."""
    if not reason.strip():
        raise BadInput(Message("Say why the answer is excluded."))
    if cause := _text_mistake(reason, 500):
        raise BadInput(cause)
    campaign = _lock_and_refresh(response)
    if not response.excluded_at:
        response.excluded_at, response.exclusion_reason = timezone.now(), reason.strip()
        response.save()
        send_answers_changed(campaign, by)
        Change.record(response, Message("Excluded the answer: %(reason)s", reason=response.exclusion_reason), by=by)


@transaction.atomic
def restore_response(*, response: Response, by: User | None = None) -> None:
    campaign = _lock_and_refresh(response)
    if response.excluded_at:
        response.excluded_at, response.exclusion_reason = None, ""
        response.save()
        send_answers_changed(campaign, by)
        Change.record(response, Message("Counted the answer again."), by=by)


@transaction.atomic
def release_comment(*, response: Response, released: bool, by: User | None = None) -> None:
    """Let the branch's managers read the comment, or take it back."""
    _lock_and_refresh(response)
    if response.comment and response.comment_released != released:
        response.comment_released = released
        response.save()
        message = Message("Released the comment to managers.") if released else Message("Took the comment back.")
        Change.record(response, message, by=by)


@transaction.atomic
def set_weight(*, person: Invitation | Response, weight: float, by: User | None = None) -> None:
    """Set the weight of an invitation or a response, and of its counterpart if there is one."""
    if cause := weight_mistake(weight):
        raise BadInput(cause)
    campaign = lock_campaign(person.campaign)
    person.refresh_from_db()
    if person.weight != weight:
        message = Message("Changed the weight from %(old)s to %(new)s.", old=person.weight, new=weight)
        invitation, response = _invitation_and_response(person)
        person.weight = weight
        if invitation:
            Invitation.objects.filter(pk=invitation.pk).update(weight=weight)
        if response:
            Response.objects.filter(pk=response.pk).update(weight=weight)
            send_answers_changed(campaign, by)
        Change.record(person, message, by=by)


@transaction.atomic
def erase_person(*, person: Invitation | Response, by: User | None = None) -> None:
    """Remove the name, address, profile, comment, draft and link. The rest counts, so a closed period allows it."""
    lock_campaign(person.campaign)
    person.refresh_from_db()
    invitation, response = _invitation_and_response(person)
    if invitation:
        invitation.letters.all().delete()
        Invitation.objects.filter(pk=invitation.pk).update(
            name="", email="", language="", draft={}, device="", network="", token=new_token()
        )
    if response and not response.erased_at:
        response.profile, response.erased_at = {}, timezone.now()
        response.comment, response.comment_released = "", False
        response.reference = response.reference and _plain_and_erased(response.reference)[1]
        response.save()
    Change.record(person, Message("Erased the person’s details."), by=by)


def _invitation_and_response(person: Invitation | Response) -> tuple[Invitation | None, Response | None]:
    if isinstance(person, Response):
        return person.invitation, person
    return person, Response.objects.filter(invitation=person).first()
