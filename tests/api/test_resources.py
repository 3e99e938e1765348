import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from bankquality import score
from branches.models import Report
from infrastructure.models import Change
from tests.api.conftest import REPORT

CHAIN = "Z6 ≥ Z7 > Z8 > Z4 ≥ Z5 ≥ Z12 > Z11 ≥ Z10 ≥ Z15 ≥ Z1 > Z3 > Z2 ≥ Z14 ≥ Z9 >> Z13"


def scores(api, query="period=2025-Q1"):
    return {row["branch"]: row["score"] for row in api.get(f"results/dea/?{query}").json()["results"]}


def test_an_upload_is_checked_applied_and_undone(api, work):
    accepted = api.upload(create_branches=True)
    assert (accepted.status_code, accepted.json()["state"]) == (202, "checking")
    address = accepted["Location"]
    work()
    assert (api.get(address).json()["state"], api.get(address).json()["counts"]["new"]) == ("ready", 15)
    assert scores(api) == {}

    assert api.post(f"{address}apply/").status_code == 202
    work()
    assert scores(api) == pytest.approx({"A": 1, "C": 0.8, "B": 0.5})

    assert api.post(f"{address}undo/").json()["state"] == "undone"
    assert api.get("results/dea/").json()["runs"][0]["overtaken"]
    work()
    assert scores(api) == {}


def test_a_bad_cell_is_named_and_nothing_is_stored(api, work):
    address = api.upload(REPORT.replace(b"4000", b"4ooo"), apply=True, create_branches=True)["Location"]
    work()
    upload = api.get(address).json()
    problem = upload["problems"][0]
    assert (upload["status"], problem["row"], problem["column"]) == ("refused", 3, "F")
    assert "4ooo" in problem["message"]
    assert not Report.objects.exists()
    assert api.get("branches/").json()["count"] == 0


def test_rows_are_those_of_the_command_line(api, rated, tmp_path, capsys):
    (tmp_path / "report.csv").write_bytes(REPORT)
    assert score.main(["dea", str(tmp_path / "report.csv"), "--format", "json"]) == 0
    printed = json.loads(capsys.readouterr().out)["results"]
    assert api.get("results/dea/").json()["results"] == sorted(printed, key=lambda row: row["rank"])


def test_results_are_filtered_and_paged(api, rated):
    assert list(scores(api, "region=East")) == ["C", "B"]
    assert list(scores(api, "branch=B&format=json")) == ["B"]
    assert scores(api, "period=2024-Q1") == {}
    assert list(scores(api, "period=1 кв. 2025")) == ["A", "C", "B"]
    first = api.get("results/dea/?page_size=2").json()
    assert (first["count"], [row["branch"] for row in api.get(first["next"]).json()["results"]]) == (3, ["B"])


def test_a_new_methodology_rates_again_and_the_old_run_stays(api, rated, work):
    old = api.get("results/dea/").json()["runs"][0]["id"]
    created = api.post("methodologies/", {"method": "dea", "settings": {"returns": "vrs"}})
    assert (created.status_code, created.json()["version"]) == (201, 2)
    work()
    # Under variable returns nothing smaller than C exists to compare it with.
    assert scores(api) == pytest.approx({"A": 1, "C": 1, "B": 0.5})
    assert scores(api, f"run={old}")["C"] == pytest.approx(0.8)
    refused = api.post("methodologies/", {"method": "dea", "settings": {"inputs": ["stuff"]}})
    assert "stuff" in refused.json()["error"]["fields"]["settings"][0]


def test_what_if_stores_nothing(api, rated):
    figures = {"loans_issued": 8100, "deposits_attracted": 10800}
    outcome = api.post("results/dea/what-if/", {"period": "2025-Q1", "code": "C", "figures": figures}).json()
    assert (outcome["before"]["score"], outcome["after"]["score"]) == pytest.approx((0.8, 0.9))
    assert scores(api)["C"] == pytest.approx(0.8)


def test_a_run_is_requested_once_and_can_be_cancelled(api, rated):
    first, second = (api.post("runs/", {"method": "dea", "period": "2025-Q1"}) for _ in range(2))
    assert (first.status_code, first.json()["id"], first.json()["started_by"]) == (202, second.json()["id"], "analyst")
    assert api.post(f"{first['Location']}cancel/").json()["status"] == "cancelled"


def test_a_closed_period_refuses_runs_until_it_is_reopened(api, rated):
    assert api.post("periods/2025-Q1/close/").json()["closed_at"]
    refused = api.post("periods/2025-Q1/recalculate/")
    assert (refused.status_code, refused.json()["error"]["code"]) == (400, "refused")
    assert api.post("periods/2025-Q1/reopen/", {"reason": "Late report"}).json()["closed_at"] is None
    assert len(api.post("periods/2025-Q1/recalculate/").json()) == 5


def test_editing_a_branch_is_logged_and_rates_again(api, rated, work):
    assert api.patch("branches/A/", {"opened_on": "2025-01-15"}).status_code == 200
    assert "2025-01-15" in json.dumps(Change.objects.first().message)
    work()
    assert scores(api) == pytest.approx({"C": 1, "B": 0.625})
    assert [row["branch"] for row in api.get("results/dea/?table=left_out").json()["results"]] == ["A"]


@pytest.mark.parametrize("code", ["0", "007", "10026/0143", "К.1 а"])
def test_any_code_is_an_address(api, code):
    created = api.post("branches/", {"code": code, "name": "Central"})
    assert api.get(created["Location"]).json()["code"] == code
    assert "code" in api.post("branches/", {"code": code, "name": "Twin"}).json()["error"]["fields"]


def test_an_answer_reaches_the_quality_rating(api, rated, work):
    campaign = api.post("campaigns/", {"name": "Panel", "period": "2025-Q1"}).json()["id"]
    answer = {"campaign": campaign, "branch": "A", "reference": "7", "expected": CHAIN}
    refused = api.post("responses/", answer | {"perceived": "Z1 > Z99"})
    assert "Z99" in refused.json()["error"]["fields"]["perceived"][0]

    answer["perceived"] = CHAIN.lower().replace("≥", ">=")
    stored = api.post("responses/", answer)
    assert (stored.status_code, api.post("responses/", answer).status_code) == (201, 200)
    work()
    (row,) = api.get("results/quality/?branch=A").json()["results"]
    assert (row["respondents"], row["perceived"], row["gap"]) == pytest.approx((1, 0.311685, 0), abs=1e-6)

    assert api.post(f"{stored['Location']}exclude/", {"reason": "A trial"}).json()["excluded_at"]
    work()
    assert api.get("results/quality/").json()["results"] == []


def test_an_invitation_gives_a_link_that_works_until_the_campaign_stops(api, client):
    campaign = api.post("campaigns/", {"name": "Panel", "period": "2025-Q1"})
    invited = api.post("invitations/", {"campaign": campaign.json()["id"], "email": "expert@bank.example"}).json()
    assert "Panel" in client.get(invited["url"], follow=True).text
    assert api.patch(campaign["Location"], {"stopped": True}).json()["state"] == "closed"


def test_several_files_and_the_answer_to_a_question(api, work):
    def send(**options):
        lines = [f"branch,period,profit\nA,2024-Q3,{3 * n}\nA,2024-Q4,{4 * n}\nA,2025-Q1,{n}\n" for n in (100, 70)]
        files = [
            SimpleUploadedFile(f"{at}.csv", text.replace("A", at).encode())
            for at, text in zip("AB", lines, strict=True)
        ]
        sent = api.post(
            "uploads/", {"file": files, "apply": True, "create_branches": True, **options}, format="multipart"
        )
        work()
        return api.get(f"uploads/{sent.json()['id']}/").json()

    asked = send()
    assert (asked["state"], asked["rows"]) == ("needs_answers", 6)
    assert [(each["topic"], list(each["choices"])) for each in asked["questions"]] == [("cumulative", ["yes", "no"])]
    answered = send(cumulative="yes")
    assert (answered["state"], answered["figures"]) == ("applied", ["profit"])
    assert "run from the start of the year" in answered["understood"][-1]
