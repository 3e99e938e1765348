"""The same texts go through every field that takes a number."""

import html
from unittest.mock import patch

import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from branches.models import Bank, Branch
from infrastructure.messages import BadInput, Message
from infrastructure.ui.numbers import typed
from scoring.methods import stability
from scoring.pages.stability.tuning import checked_score
from scoring.portal.what_if import FigureInput
from surveys.campaigns.setup import Invitee, create_campaign, invite
from tests.scoring.admin.desk import Q1, in_force, store, submit, url

READ = {"0,25": 0.25, "0.25": 0.25, "0,125": 0.125, "1 500": 1500, "1,234.5": 1234.5, "1.234,5": 1234.5}
OWN_MARK = {"en": "1.500", "uk": "1,500"}
REFUSED = {
    "en": {"1,500": "Write either 1500 or 1.500.", "1 5": "“1 5” is not a number."},
    "uk": {"1.500": "1500, або 1,500", "1 5": "1 5"},
}


def methodology(desk):
    def enter(text):
        page = submit(desk, url("edit-methodology", "kpi"), {"sales_weights.income": text})
        return page, in_force("kpi").settings["sales_weights"]["income"]

    return enter


def rule_weight(desk):
    def enter(text):
        page = submit(desk, url("stability-rules"), {"level-LLLLLL": "high", "weight-LLLLLL": text})
        return page, next((rule.weight for rule in in_force("stability").configured().own_rules), None)

    return enter


def tuning_score(desk):
    store({"P": dict.fromkeys(stability.RATIOS, 0.5)}, subject="bank")

    def enter(text):
        with patch("scoring.pages.stability.tuning.checked_score", wraps=checked_score) as check:
            page = desk.post(url("tune"), {"aim": "typed", f"score-{Bank.objects.get().pk}-{Q1}": text})
        return page, check.call_args and check.call_args.args[0]

    return enter


def what_if(desk):
    def enter(text):
        with patch("scoring.portal.what_if.what_if_in", side_effect=BadInput(Message("Enter a number."))) as rate:
            page = desk.get(f"/admin/ratings/branches/{Branch.objects.first().pk}/what-if/", {"new_staff": text})
        return page, rate.call_args and rate.call_args.args[3]["staff"]

    return enter


def expert_weight(desk):
    [person] = invite(campaign=create_campaign(name="Panel", period=Q1), people=[Invitee("A", "a@bank.example")])

    def enter(text):
        form = {"name": "A", "email": person.email, "weight": text}
        page = desk.post(url("admin:surveys_invitation_change", person.pk), form, follow=True)
        person.refresh_from_db()
        return page, person.weight

    return enter


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("field", [methodology, rule_weight, tuning_score, what_if, expert_weight])
def test_every_field_reads_a_number_alike(desk, rated, field, language):
    desk.defaults["HTTP_ACCEPT_LANGUAGE"] = language
    enter = field(desk)
    with translation.override(language):
        for text, value in (READ | {OWN_MARK[language]: 1.5}).items():
            if value <= 1 or field is not rule_weight:
                assert enter(text)[1] == value, text
        for text, cause in REFUSED[language].items():
            page, value = enter(text)
            assert cause in html.unescape(page.text), text
            assert value not in (15, 1500)


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("value", [1500, -123_456, 1_234_567, 1.125, 12.5])
def test_a_what_ifs_placeholder_can_be_typed(language, value):
    with translation.override(language):
        assert typed(FigureInput("staff", "Staff", value, "").placeholder) == value


@pytest.mark.parametrize(
    ("text", "value"), [("1,234,567", 1234567), ("(500)", -500), ("1 500 грн", 1500), ("−2e3", -2000)]
)
def test_what_a_report_prints_can_be_pasted(text, value):
    assert typed(text) == value


def test_an_admin_form_shows_numbers_that_it_reads_back(desk):
    campaign = create_campaign(name="Panel", period=Q1)
    [person] = invite(campaign=campaign, people=[Invitee("A", "a@bank.example", weight=1.125)])
    with translation.override("uk"):
        page = desk.get(url("admin:surveys_invitation_change", person.pk), headers={"Accept-Language": "uk"})
        assert 'name="weight" value="1,125"' in page.text
    limit = (
        desk.get(url("admin:surveys_campaign_change", campaign.pk)).context["adminform"].form.fields["network_limit"]
    )
    assert limit.clean("1 000") == 1000
    with pytest.raises(ValidationError, match="whole number"):
        limit.clean("2,5")
