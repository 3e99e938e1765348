import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from branches.closing import close_period
from surveys.campaigns.questionnaires import shipped_questionnaire
from surveys.campaigns.responses import Answer, submit_answer
from surveys.campaigns.setup import create_campaign, create_links
from surveys.campaigns.weights import create_weights_campaign
from surveys.models import Campaign, Invitation, Questionnaire, Response
from tests.surveys.samples import PERIOD, answer

ROOT = "/admin/surveys"
TERMS = {"name": "Autumn", "audience": "clients", "rated_period": "2025-Q3", "opens_on": "2025-07-01"}
TERMS |= {"device_limit": 1, "network_limit": 30}


@pytest.fixture
def portal(client, analyst):
    client.force_login(analyst)
    return client


def act(portal, row, action, **fields):
    chosen = {"action": action, "_selected_action": row.pk}
    return portal.post(f"{ROOT}/{row._meta.model_name}/", chosen | fields, follow=True)


def test_analysts_open_every_page_and_managers_and_strangers_none(
    client, analyst, make_user, invitation, client_campaign
):
    rows = [invitation, answer(invitation), invitation.campaign, client_campaign, shipped_questionnaire()]
    create_links(campaign=client_campaign)
    pages = [f"{row._meta.model_name}/{row.pk}/change/" for row in rows]
    pages += [f"{name}/" for name in ("campaign", "invitation", "response", "questionnaire", "branchlink")]
    pages += [f"{name}/add/" for name in ("campaign", "invitation", "questionnaire")]
    pages += [f"campaign/{client_campaign.pk}/{name}/" for name in ("posters", "paper", "export", "people", "answers")]
    pages.append(f"response/?campaign__period__code__exact=2025-Q1&branch__id__exact={invitation.branch_id}")
    posts = [f"campaign/{client_campaign.pk}/{name}/" for name in ("send", "links")]

    def statuses(addresses, send):
        return {send(f"{ROOT}/{address}").status_code for address in addresses}

    assert statuses(pages + posts, client.get) == {302}
    client.force_login(make_user("manager", whole_network=True))
    assert statuses(pages, client.get) == statuses(posts, client.post) == {403}
    client.force_login(analyst)
    assert statuses(pages, client.get) == {200}
    assert statuses(posts, client.get) == {405}


def test_a_campaign_for_clients_gets_its_questionnaire_and_posters(portal, branch):
    branch.name = "<b>Центр</b>"
    branch.save()
    portal.post(f"{ROOT}/campaign/add/", TERMS | {"rated_period": str(PERIOD.shifted(7))})
    campaign = Campaign.objects.get()
    assert (campaign.questionnaire.shipped_as, campaign.period_id) == ("branch", "2026-Q4")
    for _ in range(2):
        portal.post(f"{ROOT}/campaign/{campaign.pk}/links/")
    link = campaign.links.get()
    page = portal.get(f"{ROOT}/campaign/{campaign.pk}/posters/").text
    assert (page.count("<svg"), link.branch.poster.url in page, "&lt;b&gt;Центр" in page) == (1, True, True)
    act(portal, link, "replace", confirmed="")
    assert portal.get(link.url).status_code == 404


def test_a_person_is_added_weighted_and_erased(portal, campaign, announced):
    person = {"campaign": campaign.pk, "name": "<i>Expert</i>", "email": "a@bank.example", "weight": 1}
    assert "&lt;i&gt;Expert" in portal.post(f"{ROOT}/invitation/add/", person, follow=True).text
    assert "already invited" in portal.post(f"{ROOT}/invitation/add/", person).text
    invitation = Invitation.objects.get()
    answer(invitation)
    portal.post(f"{ROOT}/invitation/{invitation.pk}/change/", person | {"weight": 2.5, "name": "Renamed"})
    assert (Response.objects.get().weight, Invitation.objects.get().name, len(announced)) == (2.5, "Renamed", 2)
    assert "for good" in act(portal, invitation, "erase").text
    assert Invitation.objects.get().name
    act(portal, invitation, "erase", confirmed="")
    assert not Invitation.objects.get().name


def test_exclusion_needs_a_reason_and_an_open_period(portal, invitation):
    response = answer(invitation)
    assert "is required" in act(portal, response, "exclude_chosen", confirmed="", reason=" ").text
    assert (
        "Filled in by staff" in act(portal, response, "exclude_chosen", confirmed="", reason="Filled in by staff").text
    )
    close_period(period=PERIOD, by=None)
    assert "is closed" in act(portal, response, "restore").text
    assert "is closed" in portal.post(f"{ROOT}/response/{response.pk}/change/", {"weight": 9}, follow=True).text
    response.refresh_from_db()
    assert (response.exclusion_reason, response.weight) == ("Filled in by staff", 2)


def test_an_import_lists_its_problems_by_cell(portal, campaign):
    def upload(content):
        file = SimpleUploadedFile("list.csv", content)
        return portal.post(f"{ROOT}/campaign/{campaign.pk}/people/", {"file": file}, follow=True).text

    assert "Row 3, column C" in upload(b"name,email,weight\nA,a@bank.example,1\nB,b@bank.example,heavy\n")
    assert "Nothing was imported" in upload(b"\x00\x01\x02")
    assert "Added: 1." in upload(b"name,email\nA,a@bank.example\n")


def edited(questionnaire, **changes):
    """The questionnaire's form as its page would send it."""
    form = {"name_en": questionnaire.name_en, "min_share": 0.3, "step_base": 3}
    for prefix in ("indicators", "criteria"):
        rows = list(getattr(questionnaire, prefix).values())
        form |= {f"{prefix}-TOTAL_FORMS": len(rows), f"{prefix}-INITIAL_FORMS": len(rows)}
        form |= {f"{prefix}-{at}-{name}": value for at, row in enumerate(rows) for name, value in row.items()}
    return form | changes


def test_a_questionnaire_is_edited_until_it_has_answers_and_then_copied(portal):
    shipped = shipped_questionnaire("branch")
    assert portal.post(f"{ROOT}/questionnaire/{shipped.pk}/change/", edited(shipped)).status_code == 403
    act(portal, shipped, "copy")
    copy = Questionnaire.objects.latest("pk")
    url = f"{ROOT}/questionnaire/{copy.pk}/change/"
    for change, words in (
        ({"indicators-0-DELETE": "on"}, "names unknown indicators: C1"),
        ({"criteria-0-indicator_codes": "C1"}, "belong to no criterion: C2"),
        ({"indicators-1-code": "c1"}, "used twice: C1"),
        ({"indicators-1-code": "?"}, "Latin capitals"),
    ):
        assert words in portal.post(url, edited(copy, **change)).text
    assert portal.post(url, edited(copy, **{"criteria-0-indicator_codes": "с1, c2; C3"})).status_code == 302
    copy.refresh_from_db()
    assert [each["indicators"] for each in copy.outline()["criteria"][:2]] == [["C1", "C2", "C3"], ["C3", "C4"]]
    campaign = create_campaign(name="Own", period=PERIOD, questionnaire=copy)
    submit_answer(campaign=campaign, answer=Answer("C1 > C2 > C3", "C3 > C2 > C1"))
    assert portal.post(url, edited(copy)).status_code == 403
    assert "has answers" in portal.get(url).text


def test_a_weights_campaign_shows_its_result_and_keeps_its_questionnaire(portal):
    campaign = create_weights_campaign(name="Products", target="sales", items=[("a", "Loans", ""), ("b", "Cards", "")])
    for _ in range(2):
        submit_answer(campaign=campaign, answer=Answer(ranking="Z2 >> Z1"))
    url = f"{ROOT}/campaign/{campaign.pk}/change/"
    page = portal.post(url, TERMS | {"rated_period": campaign.period_id}, follow=True).text
    assert "Cards</th><td>0.750" in page
    assert "from 0 to 1): 1.00" in page
    campaign.refresh_from_db()
    assert (campaign.name, campaign.audience, campaign.questionnaire.target) == ("Autumn", "experts", "sales")
