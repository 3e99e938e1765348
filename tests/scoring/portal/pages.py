"""Reading the pages as a user would."""

import csv
import html
import io
import re

from django.utils.html import strip_tags

from branches.models import Bank
from scoring.methods.registry import METHODS


def source(client, address):
    response = client.get(f"/admin/{address}")
    assert response.status_code == 200, address
    return response.content.decode()


def text(client, address):
    """The visible words of the page's own part."""
    main = re.search(r'<main class="sheet">(.*)</main>', source(client, address), re.S)[1]
    main = re.sub(r"<script.*?</script>", "", main, flags=re.S).replace("<", " <")
    return " ".join(html.unescape(strip_tags(main)).split())


def exported(client, address, table):
    content = source(client, f"{address}{'&' if '?' in address else '?'}export={table}")
    return list(csv.DictReader(io.StringIO(content.removeprefix("\ufeff"))))


def table_keys(page):
    return re.findall(r"export=(\w+)", page)


def addresses(*branches):
    """Every ratings page."""
    bank = Bank.objects.first()
    return [
        "",
        *(f"ratings/{key}/" for key in METHODS),
        "ratings/leaders/",
        "ratings/side-by-side/",
        "ratings/compare/?" + "&".join(f"branch={branch.pk}" for branch in branches),
        f"ratings/branches/{branches[0].pk}/",
        f"ratings/branches/{branches[0].pk}/what-if/?new_staff=3",
        *([f"ratings/banks/{bank.pk}/", f"ratings/banks/{bank.pk}/what-if/?new_equity=-10%25"] if bank else []),
    ]
