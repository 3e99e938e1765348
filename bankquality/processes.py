"""The web server, the workers and beat as one foreground program."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.wsgi import get_wsgi_application
from waitress import create_server

CELERY = [sys.executable, "-m", "celery", "--quiet", "--app", "bankquality"]
# Threads, since neither an open SQLite file nor Windows allows a fork. A worker that crashes is started again here.
WORKER = [*CELERY, "worker", "--pool", "threads", "--without-gossip", "--without-mingle", "--without-heartbeat"]
COMMANDS = [
    [*WORKER, "--queues", "quick", "--concurrency", "2", "--hostname", "quick@%h"],
    [*WORKER, "--queues", "long", "--concurrency", "1", "--hostname", "long@%h"],
    [*CELERY, "beat"],
]


@contextmanager
def running(host: str, port: int) -> Iterator[str]:
    """Migrate, and run everything until the block ends or Ctrl-C is pressed. Gives the portal's address."""
    try:
        server = create_server(get_wsgi_application(), host=host, port=port, threads=8)
    except OSError as error:
        raise CommandError(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another with --port.") from None
    address = f"http://{'127.0.0.1' if host == '0.0.0.0' else host}:{getattr(server, 'effective_port', port)}"
    settings.SITE_URL = os.environ.setdefault("BANKQUALITY_URL", address).rstrip("/")
    call_command("migrate", verbosity=0)

    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, signal.default_int_handler)
    stopping = threading.Event()
    keepers = [threading.Thread(target=_keep_alive, args=(command, stopping)) for command in COMMANDS]
    try:
        for keeper in keepers:
            keeper.start()
        threading.Thread(target=server.run, daemon=True).start()
        yield address
    except KeyboardInterrupt:
        print("\nStopping…", flush=True)
    finally:
        stopping.set()
        for keeper in keepers:
            keeper.join()


def wait() -> None:
    while True:
        time.sleep(3600)


def _keep_alive(command: list[str], stopping: threading.Event) -> None:
    while not stopping.is_set():
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, env=os.environ | {"C_FORCE_ROOT": "1"})
        while not stopping.wait(1) and process.poll() is None:
            pass
        process.terminate()
        try:
            process.wait(5)
        except subprocess.TimeoutExpired:
            process.kill()  # its job is taken up again at the next start
            process.wait()
        stopping.wait(2)
