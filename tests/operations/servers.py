"""Servers that a test starts for itself on loopback."""

import contextlib
import email
import email.policy
import os
import shutil
import socket
import ssl
import subprocess
import tempfile
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

from aiosmtpd.controller import Controller
from django.utils import timezone

from tests.installation import eventually, free_port, missing


class Exchange:
    """Takes ``limit`` letters in any minute, and answers the next as Exchange does."""

    def __init__(self, limit=1000):
        self.limit, self.letters, self.times, self.refusals = limit, [], [], 0

    async def handle_MAIL(self, server, session, envelope, address, options):
        if sum(timezone.now() - each < timedelta(minutes=1) for each in self.times) >= self.limit:
            self.refusals += 1
            return "421 4.4.2 Message submission rate for this client has exceeded the configured limit"
        envelope.mail_from = address
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.times.append(timezone.now())
        self.letters.append(email.message_from_bytes(envelope.content, policy=email.policy.SMTP))
        return "250 OK"


@contextlib.contextmanager
def mail_server(handler, **options):
    server = Controller(handler, hostname="127.0.0.1", port=free_port(), ready_timeout=60, **options)
    server.start()
    try:
        yield server.port
    finally:
        server.stop()


def program(name):
    return shutil.which(name) or shutil.which(name, path="/usr/sbin") or missing(f"{name} is not installed")


class Certificate:
    """A bank's own authority, and what it has issued to the server at 127.0.0.1."""

    def __init__(self, folder):
        self.authority, self.file, self.key = (str(folder / name) for name in ("bank.pem", "server.pem", "server.key"))
        new = [program("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
        bank = ["-subj", "/CN=Bank", "-keyout", "bank.key", "-out", self.authority, "-addext", "keyUsage=keyCertSign"]
        server = ["-subj", "/CN=Server", "-keyout", self.key, "-out", self.file, "-CA", self.authority]
        server += [
            "-CAkey",
            "bank.key",
            "-addext",
            "subjectAltName=IP:127.0.0.1",
            "-addext",
            "basicConstraints=CA:FALSE",
        ]
        for arguments in (bank, server):
            subprocess.run([*new, *arguments], cwd=folder, check=True, capture_output=True)

    def context(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.file, self.key)
        return context


@contextlib.contextmanager
def listening(command, port):
    def answers():
        assert process.poll() is None, f"{command[0]} did not start"
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    process = subprocess.Popen(command)
    try:
        eventually(answers)
        yield
    finally:
        process.kill()
        process.wait()


@contextlib.contextmanager
def pgbouncer(url, password, mode="transaction"):
    """Gives the URL of a pool before that database, which asks the user "portal" for the password."""
    server, port = urlsplit(url), free_port()
    login = f"user={server.username}" + (f" password={server.password}" if server.password else "")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)  # it will not run as root
        (folder / "users").write_text(f'"portal" "{password}"\n')
        (folder / "pool.ini").write_text(
            f"[databases]\npool = host={server.hostname} port={server.port or 5432} dbname={server.path[1:]} {login}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\npool_mode = {mode}\n"
            f"auth_type = scram-sha-256\nauth_file = {folder / 'users'}\nlog_connections = 0\nlog_disconnections = 0\n"
            # Nothing of a session is left for the next transaction, as when that gets another connection.
            "server_reset_query_always = 1\n"
        )
        user = ["--user=nobody"] if os.geteuid() == 0 else []
        with listening([program("pgbouncer"), *user, folder / "pool.ini"], port):
            yield f"postgres://portal@127.0.0.1:{port}/pool"
