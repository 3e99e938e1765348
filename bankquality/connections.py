"""The addresses of the database and the broker, as Django and Celery want them."""

import ssl
from typing import Any
from urllib.parse import urlsplit

import environ

from bankquality.startup import host_ports, text, url

# Without these, a connection that the network has silently dropped would hang for a quarter of an hour or more.
TIMEOUTS = {"connect_timeout": 10, "keepalives_idle": 20, "keepalives_interval": 5, "tcp_user_timeout": 40_000}


def postgresql() -> dict[str, Any]:
    database = environ.Env.db_url_config(url("DATABASE_URL"))
    given, options = database.get("OPTIONS", {}), dict[str, Any](TIMEOUTS)
    if len(servers := host_ports(url("DATABASE_URL"))) > 1:
        database["HOST"] = ",".join(host for host, _ in servers)
        database["PORT"] = ",".join(str(port or "") for _, port in servers)
        options["target_session_attrs"] = "read-write"  # the primary, whichever that is today
    if text("BANKQUALITY_CA_FILE") and str(given.get("sslmode")).startswith("verify"):
        options["sslrootcert"] = text("BANKQUALITY_CA_FILE")
    # A cursor on the server outlives its transaction, which PgBouncer's transaction mode does not allow.
    usual = {"DISABLE_SERVER_SIDE_CURSORS": True, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    return dict(database) | usual | {"OPTIONS": options | given}


def redis_tls() -> dict[str, Any] | None:
    """Left to itself, Celery would accept any certificate. Options that the URL gives take the place of these."""
    if urlsplit(text("REDIS_URL")).scheme != "rediss":
        return None
    authority = text("BANKQUALITY_CA_FILE") or None
    return {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True, "ssl_ca_certs": authority}
