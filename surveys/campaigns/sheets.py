"""Lists of people and answers, read from tables and written to them."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone, translation

from branches.lists.rows import EMAIL_HEADERS, ListedRows, bare_address
from branches.models import Branch
from branches.tables.dates import parse_period
from branches.tables.decimal_marks import DecimalMarks
from branches.tables.export import Sheet
from branches.tables.names import fold
from branches.tables.reading import Record
from branches.tables.records import read_records
from infrastructure.messages import BadInput, Message
from surveys.campaigns import profiles
from surveys.campaigns.responses import CHAINS, ERASED, Answer, BadAnswers, import_answers
from surveys.campaigns.setup import Invitee, identity, invite, prepare_invitation
from surveys.chains.headers import ANSWER_HEADERS, parse_weight, read_answer_records
from surveys.models import Campaign, Response

PEOPLE_COLUMNS = {
    "name": (
        *("full name", "first name", "expert", "ПІБ", "ПІБ експерта", "ім’я", "повне ім’я", "експерт"),
        *("прізвище, ім’я, по батькові", "прізвище, ім’я та по батькові", "прізвище та ім’я", "ФИО", "имя", "эксперт"),
    ),
    "email": EMAIL_HEADERS,
    "branch": ANSWER_HEADERS["branch"],
    "weight": ANSWER_HEADERS["weight"],
    "language": ("мова", "язык"),
}
_NAME_PARTS = {"surname": ("last name", "прізвище", "фамилия"), "patronymic": ("по батькові", "отчество")}
ANSWER_COLUMNS = ANSWER_HEADERS | {
    "warm_up": ("criteria", "розминка", "критерії", "критерии"),
    "ranking": ("order of importance", "порядок важливості", "ранжування"),
    "comment": ("коментар", "комментарий"),
    "sex": ("стать", "пол"),
    "age": ("вік", "возраст"),
    "education": ("освіта", "образование"),
    "speciality": ("спеціальність", "фах", "специальность"),
    "organisation": ("organization", "організація", "организация"),
    "region": ("область", "регіон"),
    "city": ("місто", "населений пункт", "город"),
    "district": ("район",),
    "software": ("програмне забезпечення",),
    "vendor": ("розробник", "постачальник"),
}
_LANGUAGES = {
    "en": ("en", "eng", "english", "англійська", "англ"),
    "uk": ("uk", "ua", "ukr", "ukrainian", "українська", "укр"),
}
_SEXES = {"female": ("f", "ж", "жін", "жінка", "женский"), "male": ("m", "ч", "чол", "чоловік", "м", "мужской")}
_AGE_BANDS_END = (21, 25, 30, 40, 50, 60, 120)


class ImportedFile(ListedRows):
    """A file's rows, and its problems with the cell of each."""

    def __init__(self, content: bytes, columns: Mapping[str, Sequence[str]], required: Sequence[str]) -> None:
        super().__init__(
            read_answer_records(content, columns, [key for key in required if key not in CHAINS])
            if "expected" in required
            else read_records(content, columns=columns, required=required)
        )
        self._marks = DecimalMarks(content, self.found, columns.keys() & {"weight"})
        self.added = 0

    def branch(self, record: Record) -> Branch | None:
        return self.branch_named(record, "branch", record.cells["branch"])

    def weight(self, record: Record) -> float:
        weight = None
        with self.cell(record, "weight") as text:
            weight = parse_weight(text, self._marks.of(record, "weight"))
        return 1 if weight is None else weight


def import_people(*, campaign: Campaign, content: bytes, by: User | None = None) -> ImportedFile:
    """Invite everyone in the file or, if it has a problem, nobody."""
    table = ImportedFile(content, PEOPLE_COLUMNS | _NAME_PARTS, required=())
    languages = _by_spelling(_LANGUAGES)
    known = {identity(each): each for each in campaign.invitations.filter(link=None)}
    rows: dict[object, int] = {}
    people = []
    for record in table.found.rows:
        cells = record.cells
        language = languages.get(_spelling(cells["language"]), cells["language"])
        name = " ".join(cells[part] for part in ("surname", "name", "patronymic") if cells[part])
        person = Invitee(name, bare_address(cells["email"]), table.branch(record), table.weight(record), language)
        with table.cell(record, ""):
            who = identity(prepare_invitation(campaign, person))
            if rows.setdefault(who, record.row) != record.row:
                raise BadInput(Message("The same person is in row %(row)s.", row=rows[who]))
            if who not in known:
                people.append(person)
            elif cells["weight"] and known[who].weight != person.weight:
                cause = Message("This person is already invited with another weight, which stays.")
                table.found.warn(cause, record.sheet, record.row)
    if table.found.ok:
        table.added = len(invite(campaign=campaign, people=people, by=by))
    return table


@transaction.atomic
def import_paper_answers(*, campaign: Campaign, content: bytes, by: User | None = None) -> ImportedFile:
    """Store every answer in the file or, if it has a problem, none."""
    table = ImportedFile(content, ANSWER_COLUMNS, required=["respondent", *campaign.chains])
    choices = _profile_spellings()
    exported = {_label(each) for each in campaign.responses.all() if _label(each) != each.reference}
    records, answers = [], []
    rows: dict[object, int] = {}
    for record in table.found.rows:
        cells, branch = record.cells, table.branch(record)
        if cells["excluded"] or cells["respondent"] in exported:
            continue
        with table.cell(record, "respondent") as reference:
            if not reference:
                raise BadInput(Message("Give each form a number, so that it cannot be imported twice."))
            if (first := rows.setdefault((reference, branch or campaign.branch), record.row)) != record.row:
                raise BadInput(Message("The same person is in row %(row)s.", row=first))
        with table.cell(record, "period") as text:
            if text and parse_period(text) != campaign.period.period:
                raise BadInput(Message("This campaign is about %(period)s.", period=campaign.period_id))
        profile = {name: choices.get(name, {}).get(_spelling(cells[name]), cells[name]) for name in profiles.QUESTIONS}
        chains: dict[str, Any] = {name: cells[name] for name in (*CHAINS, "fell_short", "comment")}
        records.append(record)
        answers.append(
            Answer(profile=profile, branch=branch, weight=table.weight(record), reference=reference, **chains)
        )
    try:
        table.added = import_answers(campaign=campaign, answers=answers, by=by)
    except BadAnswers as error:
        for index, name, cause in error.mistakes:
            table.complain(records[index], "respondent" if name == "reference" else name, cause)
    if not table.found.ok:
        transaction.set_rollback(True)
        table.added = 0
    return table


def _spelling(text: str) -> str:
    """A key that ignores case, spacing and a final dot: "Укр." is "укр"."""
    return fold(text).rstrip(".")


def _by_spelling(spellings: Mapping[str, Sequence[str]]) -> dict[str, str]:
    return {_spelling(spelling): key for key, known in spellings.items() for spelling in known}


def _profile_spellings() -> dict[str, dict[str, str]]:
    """What a clerk may type for each choice: its key, its words in any language, an initial, an age in years."""
    found = {name: {fold(key): key for key in choices} for name, choices in profiles.CHOICES.items()}
    for language, _ in settings.LANGUAGES:
        with translation.override(language):
            for name, choices in profiles.CHOICES.items():
                found[name] |= {_spelling(str(words)): key for key, words in choices.items()}
    found["sex"] |= _by_spelling(_SEXES)
    for band, oldest in reversed(list(zip(profiles.CHOICES["age"], _AGE_BANDS_END, strict=True))):
        found["age"] |= {str(years): band for years in range(10, oldest + 1)}
    return found


def _label(response: Response) -> str:
    usable = response.reference and not response.reference.startswith(ERASED)
    return response.reference if usable else f"answer-{response.pk}"


def blank_people() -> Sheet:
    return Sheet("people", list(PEOPLE_COLUMNS), [])


def _asked(campaign: Campaign) -> tuple[list[str], list[str]]:
    """The campaign's columns of chains and codes, and its profile columns."""
    more = [] if campaign.questionnaire.for_weights else ["warm_up", "fell_short"]
    return [*campaign.chains, *more], [*profiles.QUESTIONS]


def blank_answers(campaign: Campaign) -> Sheet:
    chains, questions = _asked(campaign)
    return Sheet("answers", ["respondent", "branch", "weight", *chains, *questions, "comment"], [])


def answers_sheet(campaign: Campaign) -> Sheet:
    """Every answer, under the headers that the import reads.

    An excluded answer has its reason under ``excluded`` and its chains apart, so that nothing scores them by accident.
    """
    chains, questions = _asked(campaign)
    header = ["respondent", "period", "branch", "audience", "questionnaire", "weight", *chains, "excluded"]
    header += ["excluded_chains", "source", "submitted_at", "person", "email", *questions, "comment", "service"]
    rows = (
        [
            _label(each),
            campaign.period_id,
            each.branch and each.branch.code,
            campaign.audience,
            campaign.questionnaire.shipped_as or f"own-{campaign.questionnaire_id}",
            each.weight,
            *(None if each.excluded_at else getattr(each, name) for name in chains),
            each.exclusion_reason,
            each.excluded_at and " / ".join(filter(None, (getattr(each, name) for name in chains))),
            each.source,
            timezone.make_naive(each.submitted_at).replace(microsecond=0),
            each.invitation and each.invitation.name,
            each.invitation and each.invitation.email,
            *(each.profile.get(name) for name in questions),
            each.comment,
            campaign.service,
        ]
        for each in campaign.responses.select_related("branch", "invitation").order_by("pk").iterator()
    )
    return Sheet("answers", header, rows)
