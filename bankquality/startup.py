"""Checks of the environment, each of which says what to fix."""

import os
from collections.abc import Iterator
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from django.core.exceptions import ImproperlyConfigured

NEW_SECRET = 'python -c "import secrets; print(secrets.token_urlsafe(48))"'
SCHEMES = {
    "DATABASE_URL": (("postgres", "postgresql"), "postgres://user:password@host/bankquality"),
    "REDIS_URL": (("redis", "rediss", "redis+socket"), "redis://:password@host:6379/0"),
    "EMAIL_URL": (("smtp", "smtp+tls", "smtp+ssl", "filemail", "consolemail"), "smtp+tls://user:password@host:587"),
    "BANKQUALITY_URL": (("http", "https"), "https://ratings.bank.example"),
}


def text(name: str, default: str = "") -> str:
    """A variable, exactly as it is written. An empty one counts as not set."""
    return os.environ.get(name, "").strip() or default


def number(name: str, default: int, low: int, high: int) -> int:
    value = text(name, str(default))
    if not (value.isdecimal() and low <= int(value) <= high):
        raise ImproperlyConfigured(f"{name} is “{value}”. Set it to a whole number from {low} to {high}.")
    return int(value)


def flag(name: str) -> bool:
    value = text(name, "0").lower()
    if value not in ("1", "true", "yes", "on", "0", "false", "no", "off"):
        raise ImproperlyConfigured(f"{name} is “{value}”. Set it to 1 or 0.")
    return value in ("1", "true", "yes", "on")


def hosts() -> list[str]:
    return text("ALLOWED_HOSTS").replace(",", " ").split()


def check(*, as_server: bool) -> None:
    """Refuse to start on a mistake. A server, unlike a desktop, must be given its secret and its host names."""
    if mistakes := [*_mistakes(), *(_server_mistakes() if as_server else ())]:
        raise ImproperlyConfigured("\n".join(mistakes))


def advice() -> Iterator[str]:
    """What a server can start without, but seldom should."""
    if not flag("BANKQUALITY_PRODUCTION"):
        yield "BANKQUALITY_PRODUCTION is not set, so HTTPS is not enforced. Set it to 1 behind a TLS proxy."
    if not text("REDIS_URL"):
        yield "REDIS_URL is not set, so only workers that share this BANKQUALITY_HOME will get work."
    if not text("EMAIL_URL"):
        yield "EMAIL_URL is not set, so mail is written to a folder instead of being sent."


def _mistakes() -> Iterator[str]:
    for name, (schemes, example) in SCHEMES.items():
        try:
            url = urlsplit(text(name, example))
            understood = url.scheme in schemes and url.port != 0
        except ValueError:
            understood = False
        if not understood:
            yield f"{name} cannot be read. Write it like {example}, with special characters percent-encoded."
    try:
        ZoneInfo(text("BANKQUALITY_TIME_ZONE", "UTC"))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        yield "BANKQUALITY_TIME_ZONE is not a time zone. Write it like Europe/Kyiv."
    if text("BANKQUALITY_LANGUAGE", "en") not in ("en", "uk"):
        yield "BANKQUALITY_LANGUAGE must be en or uk."
    if text("BANKQUALITY_LOG_LEVEL", "INFO").upper() not in ("DEBUG", "INFO", "WARNING", "ERROR"):
        yield "BANKQUALITY_LOG_LEVEL must be DEBUG, INFO, WARNING or ERROR."
    if any("/" in host or ":" in host.rpartition("]")[2] for host in hosts()):
        yield "ALLOWED_HOSTS takes bare host names, such as ratings.bank.example, without https:// or a port."


def _server_mistakes() -> Iterator[str]:
    if not text("SECRET_KEY"):
        yield f"SECRET_KEY is not set. Make one, and give it to every process: {NEW_SECRET}"
    if not hosts():
        yield "ALLOWED_HOSTS is not set. List the portal's host names, such as ratings.bank.example."
    if not flag("BANKQUALITY_PRODUCTION"):
        return
    if text("SECRET_KEY") and (len(text("SECRET_KEY")) < 50 or len(set(text("SECRET_KEY"))) < 5):
        yield f"SECRET_KEY needs 50 random characters or more. Make one with: {NEW_SECRET}"
    if "*" in hosts():
        yield "ALLOWED_HOSTS must name the portal's hosts: * would accept any."
    if flag("BANKQUALITY_DEBUG"):
        yield "BANKQUALITY_DEBUG would show internals to every visitor. Unset it in production."
