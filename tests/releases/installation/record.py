"""Fill an empty installation, back it up, and note what it holds and shows."""

from django.core.management import call_command
from django.db import connection

from branches.models import Pulse, SavedProfile
from scoring.models import Methodology
from surveys.models import Response
from tests.releases import frozen
from tests.releases.installation import addresses, files, synthetic, visiting
from tests.releases.installation.fill import fill
from tests.releases.installation.rows import stored_rows

ALIKE = {
    "stranger": [],
    "analyst": ["stranger"],
    "administrator": ["stranger", "analyst"],
    "manager": ["stranger"],
    "regional": ["stranger"],
}


def record(release):
    call_command("migrate")
    folder, kept = release / connection.vendor, fill()
    assert not Pulse.objects.exists(), "A pulse would name this machine."
    frozen.write(folder / "synthetic-credentials.json", kept)
    frozen.write(folder / "rows.json.gz", stored_rows())
    call_command("backup", folder / "backup.zip")
    (folder / "backup.zip").chmod(0o644)

    replies = {
        user: {address: visiting.ask_api(kept["tokens"][user], address) for address in addresses.api()}
        for user in ("analyst", "regional")
    }
    frozen.write(folder / "api.json.gz", replies)
    frozen.write(folder / "pages.json", _opening_pages())
    if connection.vendor == "sqlite":
        _write_files(release / "files")


def _opening_pages():
    """By user. To save time, some leave out the pages of another who sees them alike."""
    wanted, opened = list(addresses.pages()), {}
    for user, others in ALIKE.items():
        client = visiting.signed_in(user)
        done = {address for other in others for address in opened[other]}
        found = [_first_open(client, choices) for choices in wanted if done.isdisjoint(choices)]
        opened[user] = sorted(set(filter(None, found)))
    return opened


def _first_open(client, choices):
    for address in choices:
        status = client.get(address).status_code
        assert status < 500, f"{address} gives {status}"
        if status == 200:
            return address
    return None


def _write_files(folder):
    folder.mkdir()
    given = Response.objects.filter(campaign__audience="experts", ranking="").order_by("pk")
    answers = [
        {"respondent": each.pk, "branch": each.branch.code, "expected": each.expected, "perceived": each.perceived}
        for each in given
    ]
    contents = {
        "synthetic-answers.csv": synthetic.as_csv(answers),
        "synthetic-banks.csv": synthetic.banks(),
        "synthetic-branches.csv": synthetic.branches(),
        "synthetic-market.csv": synthetic.market(),
        "profile.toml": SavedProfile.objects.get(name="Synthetic report").profile.to_toml().encode(),
    }
    analyst = visiting.signed_in("analyst")
    for method in files.TABLES:
        address = f"/admin/methodologies/versions/{Methodology.objects.current(method).pk}/download/"
        contents[f"{method}.toml"] = analyst.get(address).getvalue()
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    frozen.write(folder / "scores.json", {method: files.scores(folder, method) for method in files.TABLES})
