"""Checks of the environment, each of which says what to fix."""

import os
import ssl
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from django.core.exceptions import ImproperlyConfigured
from django.core.mail.message import sanitize_address

NEW_SECRET = 'python -c "import secrets; print(secrets.token_urlsafe(48))"'
SCHEMES = {
    "DATABASE_URL": (("postgres", "postgresql"), "postgres://user:password@host/bankquality"),
    "REDIS_URL": (("redis", "rediss", "redis+socket"), "redis://:password@host:6379/0"),
    "EMAIL_URL": (("smtp", "smtp+tls", "smtp+ssl", "filemail", "consolemail"), "smtp+tls://user:password@host:587"),
    "BANKQUALITY_URL": (("http", "https"), "https://ratings.bank.example"),
}
PASSWORDS = {"DATABASE_URL": "DATABASE_PASSWORD", "REDIS_URL": "REDIS_PASSWORD", "EMAIL_URL": "EMAIL_PASSWORD"}
TIME_ZONE = "Europe/Kyiv"
SYSTEM_ZONES = Path("/usr/share/zoneinfo")
"""Where this folder exists, Django insists on finding the zone in it."""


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


def url(name: str) -> str:
    """With the password that has a variable of its own, where it needs no escaping, unless the URL has one."""
    parts, password = urlsplit(text(name)), os.environ.get(PASSWORDS[name])
    if not password or parts.password or not parts.netloc:
        return text(name)
    servers = parts.netloc.rpartition("@")[2]
    return parts._replace(netloc=f"{parts.username or ''}:{quote(password, safe='')}@{servers}").geturl()


def host_ports(address: str) -> list[tuple[str, int | None]]:
    """The servers of a URL such as postgres://user@first:5432,second/name. ValueError if a port is not one."""
    servers = [urlsplit(f"//{each}") for each in urlsplit(address).netloc.rpartition("@")[2].split(",")]
    return [(unquote(each.hostname or ""), each.port) for each in servers]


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
        if not _is_readable(text(name, example), schemes, several=name == "DATABASE_URL"):
            apart = (
                f" Or leave the password out, and give it as it is in {PASSWORDS[name]}." if name in PASSWORDS else ""
            )
            yield f"{name} cannot be read. Write it like {example}, with special characters percent-encoded.{apart}"
        elif name == "EMAIL_URL":
            yield from _mail_server_mistakes()
    yield from _address_mistakes()
    yield from _authority_mistakes()
    yield from _time_zone_mistakes()
    if text("BANKQUALITY_LANGUAGE", "en") not in ("en", "uk"):
        yield "BANKQUALITY_LANGUAGE must be en or uk."
    if text("BANKQUALITY_LOG_LEVEL", "INFO").upper() not in ("DEBUG", "INFO", "WARNING", "ERROR"):
        yield "BANKQUALITY_LOG_LEVEL must be DEBUG, INFO, WARNING or ERROR."
    if any("/" in host or ":" in host.rpartition("]")[2] for host in hosts()):
        yield "ALLOWED_HOSTS takes bare host names, such as ratings.bank.example, without https:// or a port."


def _is_readable(address: str, schemes: tuple[str, ...], *, several: bool) -> bool:
    try:
        parts, ports = urlsplit(address), [port for _, port in host_ports(address)]
    except ValueError:
        return False
    cut_short = "@" in parts.path + parts.fragment and ":" in parts.netloc and "@" not in parts.netloc
    return parts.scheme in schemes and 0 not in ports and (several or len(ports) == 1) and not cut_short


def _mail_server_mistakes() -> Iterator[str]:
    server = urlsplit(url("EMAIL_URL"))
    if not server.scheme.startswith("smtp"):
        return
    if not server.hostname:
        yield f"EMAIL_URL names no server. Write it like {SCHEMES['EMAIL_URL'][1]}."
    name = "EMAIL_PASSWORD" if url("EMAIL_URL") != text("EMAIL_URL") else "EMAIL_URL"
    if not unquote(server.username or "").isascii():
        yield "EMAIL_URL has a user name with letters other than Latin ones, which cannot be sent to a mail server."
    if not unquote(server.password or "").isascii():
        yield f"{name} has a password that cannot be sent to a mail server. Use Latin letters, digits and signs."
    if server.password and not server.username:
        yield f"{name} has a password, but no user is named. Write EMAIL_URL like smtp+tls://user@host:587."


def _address_mistakes() -> Iterator[str]:
    for name in ("EMAIL_FROM", "EMAIL_REPLY_TO"):
        try:
            understood = not text(name) or "@" in sanitize_address(text(name), "utf-8")
        except (ValueError, AttributeError):  # Python's parser raises the second for some groups of addresses
            understood = False
        if not understood:
            yield (
                f"{name} is not one address. Write it like ratings@bank.example, or with the name in double quotes: "
                '"Bank, Head Office" <ratings@bank.example>'
            )


def _authority_mistakes() -> Iterator[str]:
    if file := text("BANKQUALITY_CA_FILE"):
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)
        except ssl.SSLError:
            yield f"BANKQUALITY_CA_FILE: {file} holds no certificate. Export it as PEM, which Windows calls Base-64."
        except OSError as error:
            yield f"BANKQUALITY_CA_FILE: {file} cannot be read: {error.strerror}."


def _time_zone_mistakes() -> Iterator[str]:
    zone = text("BANKQUALITY_TIME_ZONE", TIME_ZONE)
    if _is_time_zone(zone):
        if SYSTEM_ZONES.exists() and not (SYSTEM_ZONES / zone).exists():
            yield f"The system's time-zone database does not know {zone}. Update the system's package tzdata."
    elif _is_time_zone(TIME_ZONE):
        yield f"BANKQUALITY_TIME_ZONE is not a time zone. Write it like {TIME_ZONE}."
    else:
        yield "The time-zone database is missing, or older than 2022. Install it: pip install tzdata"


def _is_time_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return False
    return True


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
