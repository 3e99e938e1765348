from datetime import date

import pytest

from branches.closing import close_period
from branches.models import Branch
from branches.periods import Period
from infrastructure.messages import BadInput
from infrastructure.models import Change
from scoring.models import Result
from surveys.campaigns.answers import answers
from surveys.campaigns.questionnaires import shipped_questionnaire
from surveys.campaigns.responses import (
    Answer,
    BadAnswers,
    erase_person,
    exclude_response,
    import_answers,
    restore_response,
    set_weight,
    submit_answer,
)
from surveys.campaigns.setup import Invitee, change_campaign, create_campaign, invite
from surveys.campaigns.weights import create_weights_campaign, panel_weights
from surveys.chains.shipped import SOFTWARE
from surveys.models import Invitation, Response
from tests.surveys.samples import EXPECTED, PERCEIVED, PERIOD, answer


def test_an_answer_is_stored_in_the_standard_spelling_and_read_back_for_the_method(invitation, announced):
    typed = Answer("з1»z2>Z3=>Z4>Z5>Z6>Z7>Z8.", PERCEIVED, invitation=invitation)
    response, created = submit_answer(campaign=invitation.campaign, answer=typed)
    rows, questionnaires = answers([Period.parse("2025")])
    key = str(invitation.campaign.questionnaire_id)
    assert rows.to_numpy().tolist() == [[str(response.pk), "2025-Q1", "007", "experts", key, EXPECTED, PERCEIVED, 2]]
    assert questionnaires == {key: SOFTWARE.model_dump(mode="json")}
    assert (created, announced) == (True, ["2025-Q1"])
    assert submit_answer(campaign=invitation.campaign, answer=typed) == (response, False)
    assert announced == ["2025-Q1"]


def test_the_rating_follows_answers_and_exclusions_unasked(campaign, branch, work):
    codes = [f"Z{number}" for number in range(1, 17)]
    mild, strong = " ≥ ".join(codes), " >> ".join(codes)

    def gap():
        work()
        rated = Result.objects.current().filter(run__method="quality", run__period="2025-Q1", branch=branch)
        return rated.get().summary["gap"]

    submit_answer(campaign=campaign, answer=Answer(strong, mild, branch=branch))
    assert gap() == pytest.approx(-0.251, abs=1e-3)
    second, _ = submit_answer(campaign=campaign, answer=Answer(mild, strong, branch=branch))
    assert gap() == pytest.approx(0)
    set_weight(person=second, weight=3)
    assert gap() == pytest.approx(0.251 / 2, abs=1e-3)
    exclude_response(response=second, reason="A test form")
    assert gap() == pytest.approx(-0.251, abs=1e-3)
    restore_response(response=second)
    assert gap() == pytest.approx(0.251 / 2, abs=1e-3)


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"perceived": "Z1 > Z2"}, "perceived", "too short"),
        ({"expected": ""}, "expected", "too short"),
        ({"warm_up": "K1 > K1 > K2"}, "warm_up", "twice"),
        ({"ranking": EXPECTED}, "ranking", "does not ask"),
        ({"weight": 0}, "weight", "must be from"),
        ({"weight": float("nan")}, "weight", "must be from"),
        ({"profile": {"age": "young"}}, "age", "not one of"),
        ({"profile": {"salary": "1"}}, "profile", "not one of"),
        ({"profile": {"city": "a\x00"}}, "city", "plain text"),
        ({"reference": "x" * 201}, "reference", "plain text"),
    ],
)
def test_one_bad_answer_keeps_the_whole_batch_out(campaign, change, field, words):
    good = {"expected": EXPECTED, "perceived": PERCEIVED}
    with pytest.raises(BadAnswers, match=words) as caught:
        import_answers(campaign=campaign, answers=[Answer(**good), Answer(**good | change)])
    assert [mistake[:2] for mistake in caught.value.mistakes] == [(1, field)]
    assert not Response.objects.exists()


def test_a_reference_is_stored_once_even_after_erasure(campaign):
    form = Answer(EXPECTED, PERCEIVED, reference="Expert Two")
    response, _ = submit_answer(campaign=campaign, answer=form)
    erase_person(person=response)
    assert "Expert" not in Response.objects.get().reference
    assert import_answers(campaign=campaign, answers=[form, form]) == 0
    assert submit_answer(campaign=campaign, answer=form) == (response, False)
    with pytest.raises(BadAnswers, match="other chains"):
        submit_answer(campaign=campaign, answer=Answer(PERCEIVED, PERCEIVED, reference="Expert Two"))


def test_a_closed_period_freezes_answers_and_allows_erasure(invitation):
    campaign, response = invitation.campaign, answer(invitation, profile={"city": "Львів"})
    close_period(period=Period.parse("2025-H1"), by=None)
    for change in (
        lambda: import_answers(campaign=campaign, answers=[Answer(EXPECTED, PERCEIVED)]),
        lambda: exclude_response(response=response, reason="Late doubts"),
        lambda: set_weight(person=invitation, weight=5),
        lambda: change_campaign(campaign=campaign, period=Period.parse("2025-Q3")),
    ):
        with pytest.raises(BadInput, match="is closed"):
            change()
    erase_person(person=response)
    erased = Invitation.objects.get()
    assert (erased.name, erased.email, erased.response.profile) == ("", "", {})
    assert erased.token != invitation.token
    assert answers([PERIOD])[0]["weight"].tolist() == [2]
    assert "Expert" not in str(list(Change.objects.values()))


def test_a_campaign_keeps_to_its_dates_and_its_branch(branch):
    dates = {"opens_on": date(2025, 1, 1), "closes_on": date(2025, 2, 1)}
    campaign = create_campaign(name="Past", period=PERIOD, branch=branch, **dates)
    with pytest.raises(BadInput, match="not taking answers"):
        submit_answer(campaign=campaign, answer=Answer(EXPECTED, PERCEIVED))
    other = Branch.objects.create(code="8", name="Other")
    with pytest.raises(BadInput, match="Львів, центр alone"):
        import_answers(campaign=campaign, answers=[Answer(EXPECTED, PERCEIVED, branch=other)])
    assert import_answers(campaign=campaign, answers=[Answer(EXPECTED, PERCEIVED)]) == 1
    assert campaign.responses.get().branch == branch
    with pytest.raises(BadInput, match="last day cannot be before"):
        change_campaign(campaign=campaign, closes_on=date(2024, 1, 1))


def test_answers_move_with_the_period_and_pin_the_questionnaire(invitation, announced):
    answer(invitation)
    change_campaign(campaign=invitation.campaign, period=PERIOD.shifted(1))
    assert announced == ["2025-Q1", "2025-Q1", "2025-Q2"]
    with pytest.raises(BadInput, match="another campaign"):
        change_campaign(campaign=invitation.campaign, questionnaire=shipped_questionnaire("branch"))


def test_a_person_is_invited_once_for_a_branch(invitation, branch):
    people = [Invitee("E. One", "ONE@bank.example", branch), Invitee("E. One", "one@bank.example")]
    again, elsewhere = invite(campaign=invitation.campaign, people=people)
    assert again == invitation != elsewhere
    with pytest.raises(BadInput, match="weight must be"):
        invite(campaign=invitation.campaign, people=[Invitee("X", weight=float("nan"))])
    with pytest.raises(BadInput, match="valid email"):
        invite(campaign=invitation.campaign, people=[Invitee("X", "x@bank.example\nBcc: y@bank.example")])


def test_experts_weights_stay_out_of_quality(db, announced):
    items = [("loans", "Loans", "Кредити"), ("cards", "Cards", "Картки"), ("deposits", "Deposits", "Вклади")]
    campaign = create_weights_campaign(name="Products", target="sales", items=items, period=PERIOD)
    with pytest.raises(BadInput, match="No expert"):
        panel_weights(campaign)
    with pytest.raises(BadAnswers, match="Add 1 more"):
        submit_answer(campaign=campaign, answer=Answer(ranking="Z1 > Z2"))
    given = [Answer(ranking="Z3 > Z1 > Z2", weight=3), Answer(ranking="Z3 ≥ Z1 ≥ Z2")]
    import_answers(campaign=campaign, answers=given)
    panel = panel_weights(campaign)
    assert panel.weights == pytest.approx({"loans": 1 / 3, "cards": 5 / 24, "deposits": 11 / 24})
    assert (panel.target, panel.respondents, panel.agreement.w) == ("sales", 2, pytest.approx(1))
    assert answers([PERIOD])[0].empty
    assert not announced
