"""The web server, the workers and beat as one foreground program."""

import errno
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from django.db import DatabaseError
from waitress import create_server

from bankquality import backups, exclusive, startup
from bankquality.celery import app
from infrastructure import storage
from scoring.portal.warming import start_warming

# Celery objects to root, but here it runs as whoever chose to start the portal.
CELERY = [
    sys.executable,
    "-W",
    "ignore:You're running the worker with superuser",
    "-m",
    "celery",
    "--quiet",
    "--app",
    "bankquality",
]
# Threads, since neither an open SQLite file nor Windows allows a fork. A worker that crashes is started again here.
WORKER = [*CELERY, "worker", "--pool", "threads", "--without-gossip", "--without-mingle", "--without-heartbeat"]
COMMANDS = [
    [*WORKER, "--queues", "quick", "--concurrency", "2", "--hostname", "quick@%h"],
    [*WORKER, "--queues", "long", "--concurrency", "1", "--hostname", "long@%h"],
    [*WORKER, "--queues", "slow", "--concurrency", "1", "--hostname", "slow@%h"],
    [*CELERY, "beat"],
]


@contextmanager
def running(host: str, port: int) -> Iterator[str]:
    """Migrate, and run everything until the block ends or Ctrl-C is pressed. Gives the portal's address."""
    with exclusive.sole_use(), _running(host, port) as address:
        yield address


@contextmanager
def _running(host: str, port: int) -> Iterator[str]:
    try:
        _ensure_free(host, port)
        server = create_server(
            get_wsgi_application(),
            host=host,
            port=port,
            threads=8,
            connection_limit=480,  # Windows can watch 512 sockets
            asyncore_use_poll=True,
            clear_untrusted_proxy_headers=not settings.TRUSTED_PROXIES,
        )
    except OSError as error:
        raise CommandError(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another with --port.") from None
    address = f"http://{'127.0.0.1' if host == '0.0.0.0' else host}:{getattr(server, 'effective_port', port)}"
    if not settings.PRODUCTION and not startup.text("BANKQUALITY_URL"):
        settings.SITE_URL = os.environ["BANKQUALITY_URL"] = address
        if host not in ("127.0.0.1", "localhost"):
            print("Set BANKQUALITY_URL to the address under which other machines reach the portal.", flush=True)
    try:
        backups.migrate_with_backup()
    except DatabaseError as error:
        raise CommandError(storage.cause_of(error) or f"Cannot open the database: {error}") from None
    if settings.BROKER_FILE:
        _create_broker(settings.BROKER_FILE)

    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, signal.default_int_handler)
    stopping = threading.Event()
    keepers = [threading.Thread(target=_keep_alive, args=(command, stopping)) for command in COMMANDS]
    try:
        for keeper in keepers:
            keeper.start()
        threading.Thread(target=server.run, daemon=True).start()
        start_warming()
        yield settings.SITE_URL
    except KeyboardInterrupt:
        print("\nStopping…", flush=True)
    finally:
        stopping.set()
        for keeper in keepers:
            keeper.join()


def wait() -> None:
    while True:
        time.sleep(3600)


def _ensure_free(host: str, port: int) -> None:
    """On Windows waitress binds a busy port without complaint, and visitors then reach the other program."""
    local = "localhost" if host in ("0.0.0.0", "::", "*") else host.strip("[]")
    try:
        socket.create_connection((local, port), timeout=0.3).close()
    except OSError:
        return
    raise OSError(errno.EADDRINUSE, "another program is using it")


def _create_broker(path: Path) -> None:
    """Create the broker's tables before the workers start, or they would race to do it."""
    with app.connection_for_write() as broker:
        for queue in app.conf.task_queues:
            broker.default_channel.queue_declare(queue)
    with closing(sqlite3.connect(path)) as file:
        file.execute("PRAGMA journal_mode=WAL")


def _keep_alive(command: list[str], stopping: threading.Event) -> None:
    environment = os.environ | {"C_FORCE_ROOT": "1", "CELERY_SKIP_CHECKS": "1", "BANKQUALITY_PARENT": str(os.getpid())}
    while not stopping.is_set():
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, env=environment)
        while not stopping.wait(1) and process.poll() is None:
            pass
        process.terminate()
        try:
            process.wait(5)
        except subprocess.TimeoutExpired:
            process.kill()  # its job is taken up again at the next start
            process.wait()
        stopping.wait(2)
