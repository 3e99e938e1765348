import io
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.utils import timezone
from rest_framework.throttling import UserRateThrottle

from bankquality.api import router
from branches.models import Region, Token, Upload
from infrastructure.api.receipts import forget_old
from infrastructure.models import Receipt
from surveys.models import Campaign
from tests.api.conftest import REPORT, Api

CAMPAIGN = {"name": "Panel", "period": "2025-Q1"}
KEY = {"Idempotency-Key": "one"}


def test_a_token_is_stored_hashed_and_can_be_revoked(analyst, make_user, client):
    printed = io.StringIO()
    call_command("token", "analyst", stdout=printed)
    secret = printed.getvalue().strip()
    assert secret not in str(list(Token.objects.values()))

    def status():
        return Api().get("runs/", headers={"Authorization": f"Token {secret}"}).status_code

    assert status() == 200
    client.force_login(make_user("administrator"))
    client.post("/admin/branches/token/", {"action": "revoke", "_selected_action": [Token.objects.get().pk]})
    assert status() == 401
    with pytest.raises(CommandError, match="no active user"):
        call_command("token", "nobody")


def test_the_portal_shows_a_new_token_once(analyst, make_user, client):
    client.force_login(make_user("administrator"))
    secret = client.post("/admin/branches/token/add/", {"user": analyst.pk, "name": "Warehouse"}).context["secret"]
    assert Api().get("runs/", headers={"Authorization": f"Token {secret}"}).status_code == 200
    assert secret not in client.get("/admin/branches/token/").text + client.get("/admin/branches/change/").text
    client.force_login(analyst)
    assert client.get("/admin/branches/token/add/").status_code == 403


def test_a_deactivated_user_loses_their_tokens(api, analyst):
    analyst.is_active = False
    analyst.save()
    assert api.get("runs/").status_code == 401


def test_a_signed_in_browser_needs_no_token_but_does_need_csrf(analyst):
    browser = Api(enforce_csrf_checks=True)
    browser.force_login(analyst)
    assert browser.get("runs/").status_code == 200
    assert browser.post("campaigns/", CAMPAIGN).status_code == 403


def operations():
    for route in router.urls:
        path = route.pattern.regex.pattern.strip("^$")
        for name, value in {"pk": "1", "method": "dea", "code": "2025-Q1"}.items():
            start = path.find(f"(?P<{name}>")
            if start >= 0:
                path = path[:start] + value + path[path.index(")", start) + 1 :]
        for method in set(route.callback.actions) - {"head"}:
            yield method, path


def test_every_operation_as_each_role(api_as, make_user, analyst):
    stranger, manager, full = api_as(None), api_as(make_user("manager", whole_network=True)), api_as(analyst)
    readable = ("results/", "periods/", "branches/", "regions/", "banks/")
    assert len(list(operations())) > 40
    for method, path in operations():
        assert getattr(stranger, method)(path).status_code == 401, path
        allowed = path.startswith(readable) and (method == "get" or path.endswith("what-if/"))
        assert (getattr(manager, method)(path).status_code != 403) == allowed, (method, path)
        assert getattr(full, method)(path).status_code in (200, 400, 404), (method, path)


def test_a_regional_manager_sees_a_peer_only_by_its_code(api_as, make_user, rated):
    east = api_as(make_user("manager", regions=[Region.objects.get(name="East")]))
    rows = east.get("results/dea/").json()["results"]
    assert [(row["branch"], row["peers"]) for row in rows] == [("C", {"A": None}), ("B", {"A": None})]
    assert east.get("results/dea/?branch=A").json()["count"] == 0
    assert east.get("results/dea/?table=savings").json()["count"] == 0
    assert [branch["code"] for branch in east.get("branches/").json()["results"]] == ["B", "C"]
    assert east.get("branches/A/").status_code == 404
    assert east.post("results/dea/what-if/", {"period": "2025-Q1", "code": "A", "figures": {}}).status_code == 404


@pytest.mark.parametrize(
    ("method", "path", "sent", "status", "code", "field"),
    [
        ("get", "results/dea/?perod=2025-Q1", None, 400, "invalid", "perod"),
        ("get", "results/dea/?period=2025-Q5", None, 400, "invalid", "period"),
        ("get", "results/dea/?table=anual", None, 400, "invalid", "table"),
        ("get", "results/luck/", None, 404, "not_found", None),
        ("get", "runs/99/", None, 404, "not_found", None),
        ("get", "nothing/", None, 404, "not_found", None),
        ("post", "runs", {}, 404, "not_found", None),
        ("options", "results/dea/what-if/", None, 405, "method_not_allowed", None),
        ("delete", "runs/", None, 405, "method_not_allowed", None),
        ("post", "runs/", {"period": "2025-Q1"}, 400, "invalid", "method"),
        ("post", "runs/", [], 400, "invalid", None),
        ("post", "campaigns/", CAMPAIGN | {"brunch": "A"}, 400, "invalid", "brunch"),
        ("post", "methodologies/", {"method": "dea", "settings": {"returns": "x"}}, 400, "refused", None),
    ],
)
def test_errors_have_one_shape(api, method, path, sent, status, code, field):
    reply = getattr(api, method)(path, sent)
    error = reply.json()["error"]
    assert (reply.status_code, error["code"], list(error["fields"])) == (status, code, [field] if field else [])
    assert error["message"]


def test_the_throttle_says_when_to_return(api, monkeypatch):
    monkeypatch.setitem(UserRateThrottle.THROTTLE_RATES, "user", "2/minute")
    replies = [api.get("runs/") for _ in range(3)]
    assert [reply.status_code for reply in replies] == [200, 200, 429]
    assert (replies[2].json()["error"]["code"], replies[2].has_header("Retry-After")) == ("throttled", True)


def test_a_repeated_post_changes_nothing(api):
    first, again = (api.post("campaigns/", CAMPAIGN, headers=KEY) for _ in range(2))
    assert (again.status_code, again.json(), again["Location"]) == (201, first.json(), first["Location"])
    assert (again["Idempotent-Replay"], Campaign.objects.count()) == ("true", 1)
    assert api.post("campaigns/", CAMPAIGN | {"name": "Other"}, headers=KEY).status_code == 409


def test_a_key_covers_the_file_and_is_not_spent_by_a_refusal(api, work):
    assert api.upload(period="soon", headers=KEY).status_code == 400
    first = api.upload(headers=KEY).json()["id"]
    work()
    assert (api.upload(headers=KEY).json()["id"], Upload.objects.get().size) == (first, len(REPORT))
    assert api.upload(REPORT + b"\n", headers=KEY).status_code == 409


def test_receipts_are_kept_for_a_week(api):
    for key in ("old", "new"):
        api.post("campaigns/", CAMPAIGN, headers={"Idempotency-Key": key})
    Receipt.objects.filter(key="old").update(created_at=timezone.now() - timedelta(days=8))
    forget_old()
    assert Receipt.objects.get().key == "new"


@pytest.mark.django_db(transaction=True)
def test_simultaneous_repeats_write_once(api_as, analyst):
    def post(client):
        try:
            return client.post("campaigns/", CAMPAIGN, headers=KEY).json()["id"]
        finally:
            connection.close()

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(post, [api_as(analyst) for _ in range(8)])) == {Campaign.objects.get().pk}
