"""Copying a PostgreSQL database out and back with its own programs."""

import os
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

from django.apps import apps
from django.core.management import CommandError
from django.db import connection, connections


def dump(file: Path) -> None:
    _ensure_own_session()
    _run("pg_dump", *_address(), "--format=custom", f"--file={file}")


def load(file: Path) -> None:
    """In one transaction. Our tables go first: those of a later version would hold on to the ones in the dump."""
    _ensure_own_session()
    script = file.with_suffix(".sql")
    _run("pg_restore", "--clean", "--if-exists", "--no-owner", "--no-privileges", f"--file={script}", str(file))
    prefixes = ("django_", *(f"{config.label}_" for config in apps.get_app_configs() if config.models_module))
    ours = [
        connection.ops.quote_name(name) for name in connection.introspection.table_names() if name.startswith(prefixes)
    ]
    connection.close()
    drop = [f"--command=DROP TABLE {', '.join(ours)}"] if ours else []
    options = ["--no-psqlrc", "--quiet", "--single-transaction", "--set=ON_ERROR_STOP=1"]
    _run("psql", *_address(), *options, *drop, f"--file={script}")


def _ensure_own_session() -> None:
    """These programs empty their session's search path. A pool would pass that on to the portal."""
    with closing(connections.create_connection("default")) as other:
        ours, theirs = set[int](), set[int]()
        for client, sessions in [(connection, ours), (connection, ours), (other, theirs), (other, theirs)] * 2:
            with client.cursor() as cursor:
                cursor.execute("SELECT pg_backend_pid()")
                sessions.add(cursor.fetchone()[0])
    if len(ours) > 1 or ours & theirs:
        raise CommandError(
            "DATABASE_URL leads to a pool in transaction mode, such as PgBouncer. "
            "For this command, set it to the address of PostgreSQL itself."
        )


def _address() -> list[str]:
    _program, *server, name = connection.client.settings_to_cmd_args_env(connection.settings_dict, [])[0]
    return [*server, "--no-password", f"--dbname={name}"]


def _run(program: str, *arguments: str) -> None:
    if not shutil.which(program):
        raise CommandError(f"{program} is not on PATH. Install PostgreSQL's client, in the server's version.")
    variables = connection.client.settings_to_cmd_args_env(connection.settings_dict, [])[1] or {}
    if wanted := connection.settings_dict["OPTIONS"].get("target_session_attrs"):
        variables["PGTARGETSESSIONATTRS"] = wanted
    done = subprocess.run(
        [program, *arguments], env=os.environ | variables, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        raise CommandError(f"{program} failed: {done.stderr.strip()}")
