"""Every address outside the API, found in the URLconf, as a stranger and as each role.

A new address is closed to strangers and managers until it is listed here.
"""

import re

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver
from django.utils import timezone

from branches import uploads
from branches.models import Attribute, Branch, ListFile, Merger, Token
from infrastructure.messages import Message
from infrastructure.models import Change
from scoring.engine.trials import start_trial
from scoring.models import Document, Methodology, Result, Tuning
from surveys.campaigns.setup import Invitee, create_links, invite
from surveys.campaigns.weights import create_weights_campaign
from tests.scoring.portal import network

PUBLIC = r"(|i18n/setlang/|s/.*|admin/login/|account/.*)"
EVERYONES = r"admin/(|logout/|password_change/.*|jsi18n/|search/)"
MANAGERS = r"admin/(ratings/.*|branches/|branches/(branch|region|bank)/(\d+/(change/)?)?)"
# A history is the change log, which analysts read.
ACCOUNTS = r"admin/(auth/|system/|guide/(users|managers)/|branches/token/)(?!.*history).*"
# What no role may do through the admin's standard forms, and addresses that mean nothing without a query.
NOBODYS = r"admin/(.*/(add|delete)/|autocomplete/|r/.*|nowhere/|documents/\d+/)"

MODELS = {
    "admin/guide/directory/": "branches.listfile",
    "admin/guide/users/": "branches.listfile",
    "admin/guide/directory/from-upload/": "branches.upload",
    "admin/guide/upload/": "branches.upload",
    "admin/branches/branch/import/": "branches.listfile",
    "admin/branches/branch/import/from-upload/": "branches.upload",
    "admin/auth/user/import/": "branches.listfile",
    "admin/ratings/branches/": "branches.branch",
    "admin/ratings/banks/": "branches.bank",
    "admin/targets/import/": "branches.listfile",
    "admin/documents/": "scoring.document",
    "admin/trials/": "scoring.trial",
    "admin/runs/": "scoring.run",
    "admin/methodologies/versions/": "scoring.methodology",
    "admin/methodologies/stability/tune/": "scoring.tuning",
    "admin/expert-weights/": "surveys.campaign",
}
"""Whose key follows, where the address does not say so by ``admin/app/model/``."""


def routes(patterns, prefix=""):
    for each in patterns:
        route = prefix + str(each.pattern).lstrip("^").rstrip("$")
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, route)
        elif not route.startswith("api/"):
            yield route


@pytest.fixture
def site(make_user, analyst, work):
    """One of everything. Gives the addresses, a branch, and another that is not its peer."""
    network.store([network.Q1, network.Q2], 6)
    campaign = network.answer(network.Q2, "experts")
    network.rate(network.Q2)
    own = Branch.objects.earliest("pk")
    peers = Result.objects.get(run__method="dea", branch=own).row["peers"]
    other = Branch.objects.exclude(code__in=[own.code, *peers]).first()
    (invitation,) = invite(campaign=campaign, people=[Invitee("Expert", "expert@bank.example", other)])
    link = create_links(campaign=network.answer(network.Q1, "clients"))[0]
    weights = create_weights_campaign(
        name="Weights", target="sales", items=[("a", "A", ""), ("b", "B", "")], by=analyst
    )
    content = f"branch,period,staff\n{other.code},2025-Q2,7\n".encode()
    upload = uploads.receive(content=content, name="staff.csv", by=analyst)
    work()
    uploads.save_profile(upload=type(upload).objects.get(pk=upload.pk), name="Staff", by=analyst)
    Tuning.objects.create(methodology=Methodology.objects.current("stability"), status="cancelled")
    start_trial(method="dea", name="Variable returns", settings={"returns": "vrs"}, by=analyst)
    Token.objects.create(user=analyst, prefix="bq", digest="0", created_at=timezone.now())
    Change.record(other, Message("Changed."), by=analyst)
    ListFile.objects.create(kind="users", name="users.csv", content=b"email", uploaded_by=analyst)
    Document.objects.create(kind="report", user=analyst, period_id=str(network.Q2), status="cancelled")
    Attribute.objects.create(code="format", name="Format")
    Merger.objects.create(survivor=other, first="2025-Q2")
    chosen = {"branches.branch": own, "branches.region": own.region, "branches.upload": upload, "auth.user": analyst}

    chosen["surveys.questionnaire"] = campaign.questionnaire

    def key(route):
        prefix = route.partition("<")[0]
        label = MODELS.get(prefix) or ".".join(prefix.split("/")[1:3])
        found = weights if "expert-weights" in route else chosen.get(label) or apps.get_model(label).objects.last()
        assert found, f"Add an object for {route}"
        return found.pk

    def addresses(route):
        values = {
            "<slug:token>": [
                {"s/b/": link.token, "s/k/": link.branch.poster.kiosk_token}.get(route[:4], invitation.token)
            ],
            "<path:address>": [f"b/{link.token}."],
            "<slug:name>": ["expected"],
            "<slug:method>": list(network.METHODS),
            "<slug:key>": ["dea"],
            "targets/<slug:code>/<int:pk>": [f"targets/{network.Q2}/{own.pk}"],
            "<slug:code>": [network.Q2],
            "<path:content_type_id>/<path:object_id>": [f"{ContentType.objects.get_for_model(own).pk}/{other.pk}"],
            "(?P<url>.*)": ["nowhere/"],
        }
        if found := re.search(r"\(\?P<app_label>(.*)\)", route):
            values[found[0]] = found[1].split("|")
        if not any(field in route for field in values) and (found := re.search("<.*?>", route)):
            values[found[0]] = [key(route)]
        filled = [route]
        for field, options in values.items():
            filled = list(dict.fromkeys(each.replace(field, str(option)) for each in filled for option in options))
        assert not any("<" in each for each in filled), f"Say how to fill in {route}"
        return filled

    return (
        list(dict.fromkeys(each for route in routes(get_resolver().url_patterns) for each in addresses(route))),
        own,
        other,
    )


def opened(client, address):
    return client.get(f"/{address}", follow=True)


def writes(client, address):
    """What a POST to the address stores, besides the session."""
    with transaction.atomic(), CaptureQueriesContext(connection) as queries:
        client.post(f"/{address}", {"name": "Changed", "code": "changed", "post": "yes"})
        transaction.set_rollback(True)
    found = [query["sql"] for query in queries if re.match("INSERT|UPDATE|DELETE", query["sql"])]
    return [sql for sql in found if "django_session" not in sql]


def test_every_address_as_every_user(site, client, make_user):
    addresses, own, other = site
    assert len(addresses) > 100
    closed = [address for address in addresses if not re.fullmatch(PUBLIC, address)]
    faults = []

    def expect(holds, who, address, what):
        if not holds:
            faults.append(f"{who}, /{address}: {what}")

    for address in addresses:
        if address in closed:
            for response in (client.get(f"/{address}"), client.post(f"/{address}")):
                target = response.get("Location", "")
                signs_in = target.startswith("/admin/login/") or (address, target) == ("admin/logout/", "/admin/")
                expect(signs_in, "stranger", address, response.status_code)
        else:
            expect(client.get(f"/{address}").status_code in (200, 302, 405), "stranger", address, "does not open")

    walked = [address for address in closed if address != "admin/logout/"]
    client.force_login(make_user("manager", branches=[own]))
    for address in walked:
        response, readable = opened(client, address), re.fullmatch(f"{EVERYONES}|{MANAGERS}", address)
        expect(
            response.status_code in ((200,) if readable else (403, 404, 405)), "manager", address, response.status_code
        )
        expect(other.name.encode() not in response.content, "manager", address, "names another branch")
        expect(not writes(client, address), "manager", address, "writes")

    for user in (User.objects.get(username="analyst"), make_user("administrator")):
        client.force_login(user)
        for address in walked:
            status = opened(client, address).status_code
            if user.username == "analyst" and re.fullmatch(ACCOUNTS, address):
                expect(status in (403, 404) and not writes(client, address), user, address, status)
            else:
                expect(
                    status in ((200, 403, 404) if re.fullmatch(NOBODYS, address) else (200, 405)), user, address, status
                )
    assert not faults, "\n".join(faults)


def test_lists_and_suggestions_hold_only_a_managers_own_branches(client, make_user):
    own, other = (Branch.objects.create(code=name, name=f"Central {name}") for name in ("own", "other"))
    client.force_login(make_user("manager", branches=[own]))
    suggestions = "autocomplete/?app_label=surveys&model_name=campaign&field_name=branch&term=Central"
    for address in ("branches/branch/?q=Central", "ratings/compare/?q=Central", suggestions):
        content = opened(client, f"admin/{address}").content.decode()
        assert (own.name in content, other.name in content) == (True, False), address
    for address in (f"branches/branch/{other.pk}/change/", "search/?s=Central&extended=1"):
        assert other.name not in opened(client, f"admin/{address}").content.decode()
