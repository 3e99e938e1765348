"""Restore a release's backup with today's code, use it, and write down what happened."""

import html
import io
import traceback

from django.core.management import CommandError, call_command
from django.test import Client

from bankquality.celery import app
from scoring.models import Installation, Publication, Run
from surveys.models import Response
from tests.releases import frozen
from tests.releases.installation import visiting
from tests.releases.installation.rows import stored_rows


def replay(folder, output):
    kept = frozen.read(folder / "synthetic-credentials.json")
    call_command("restore", folder / "backup.zip")
    seen = {}
    # In this order: the later steps change the data.
    for name, step in {
        "rows": stored_rows,
        "api": lambda: _api(frozen.read(folder / "api.json.gz"), kept["tokens"]),
        "publishing": _publishing,
        "verify": _verify,
        "pages": lambda: _pages(frozen.read(folder / "pages.json")),
        "credentials": lambda: _credentials(kept),
        "queued run": lambda: _perform(kept["queued run"]),
        "links": lambda: _links(kept["links"]),
    }.items():
        try:
            seen[name] = step()
        except Exception:
            seen[f"{name} crashed"] = traceback.format_exc()
    frozen.write(output, seen)


def _api(released, tokens):
    return {user: {each: visiting.ask_api(tokens[user], each) for each in asked} for user, asked in released.items()}


def _publishing():
    installation = Installation.get()
    published = sorted(Publication.objects.newest().values_list("run", flat=True))
    return {"mode": installation.publishing, "offered": installation.offers_publishing, "runs": published}


def _verify():
    outcomes = {}
    for run in Run.objects.filter(status="succeeded"):
        said = io.StringIO()
        try:
            call_command("verify", run.pk, stdout=said)
            outcomes[str(run.pk)] = "confirmed"
        except CommandError as refusal:
            outcomes[str(run.pk)] = f"{said.getvalue()}{refusal}"
    return outcomes


def _pages(released):
    statuses = {}
    for user, addresses in released.items():
        client = visiting.signed_in(user)
        for address in addresses:
            for language in ("en", "uk"):
                statuses[f"{address} as {user} in {language}"] = visiting.open_page(client, address, language)
    return statuses


def _credentials(kept):
    client = Client()
    client.post("/admin/login/", {"username": "regional", "password": visiting.PASSWORD})
    tokens = kept["tokens"] | {"revoked": kept["revoked token"]}
    statuses = {name: visiting.ask_api(token, "/api/v1/branches/")["status"] for name, token in tokens.items()}
    return statuses | {"password": visiting.open_page(client, "/admin/", "en")}


def _perform(run):
    """As the release's message in the broker would."""
    app.loader.import_default_modules()
    app.tasks["branches.perform"]("scoring.Run", run)
    return Run.objects.get(pk=run).status


def _links(links):
    drafting, before = links["drafting"], Response.objects.count()
    page = Client().get(f"{drafting['address']}expected/").text
    outcomes = {"draft shown": drafting["chains"]["expected"] in html.unescape(page)}
    for name, link in links.items():
        if "chains" in link:
            outcomes[name] = visiting.answer(Client(), link["address"], link["chains"])
    return outcomes | {"answers added": Response.objects.count() - before}
