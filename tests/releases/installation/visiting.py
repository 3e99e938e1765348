"""Using an installation as its users do: pages, the API and respondents' links."""

import re
import traceback

from django.contrib.auth.models import User
from django.test import Client

PASSWORD = "synthetic-password"


def signed_in(username):
    client = Client(raise_request_exception=False)
    if username != "stranger":
        client.force_login(User.objects.get(username=username), "django.contrib.auth.backends.ModelBackend")
    return client


def open_page(client, address, language):
    """The status at the end of any redirects. Being sent to sign in does not count as opening."""
    response = client.get(address, follow=True, headers={"Accept-Language": language})
    if any(target.startswith("/admin/login/") for target, _ in response.redirect_chain):
        return "sent to sign in"
    return _status(response)


def ask_api(token, address):
    response = Client(raise_request_exception=False).get(address, headers={"Authorization": f"Token {token}"})
    return {"status": _status(response), "body": response.json() if response.status_code == 200 else None}


def answer(client, link, chains):
    """Open a personal or anonymous link and send the chains. Gives "thanked", or where it stopped."""
    response = client.get(link)
    if response.status_code == 200 and link.startswith("/s/b/"):
        stamp = re.search(r'name="stamp" value="([^"]+)"', response.text)  # only a short form has one
        response = client.post(link, {"stamp": stamp[1], "fell_short": "none"} if stamp else {})
        link = "/".join(response.get("Location", link).split("/")[:3]) + "/"  # from /s/TOKEN/STEP/
    if response.status_code in (200, 302):
        response = client.post(f"{link}review/", chains | {"fell_short": "none"})
    if response.get("Location") == f"{link}thanks/" and client.get(f"{link}thanks/").status_code == 200:
        return "thanked"
    return f"{response.status_code} at {response.request['PATH_INFO']}"


def _status(response):
    """The code or, after a crash, where it happened."""
    return (
        "".join(traceback.format_exception(response.exc_info[1], limit=-3))
        if response.exc_info
        else response.status_code
    )
