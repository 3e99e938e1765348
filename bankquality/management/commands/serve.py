from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.core.management import BaseCommand

from bankquality import processes


class Command(BaseCommand):
    help = "Migrate the database, then run the portal, its workers and the scheduler until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
        parser.add_argument("--port", type=int, default=8000, help="port to listen on (default: %(default)s)")

    def handle(self, *args: Any, **options: Any) -> None:
        with processes.running(options["host"], options["port"]) as address:
            self.started(address)
            self.stdout.write("Ctrl-C stops everything.")
            self.stdout.flush()
            processes.wait()

    def started(self, address: str) -> None:
        self.stdout.write(f"The portal is at {address}/")
        if not User.objects.exists():
            self.stdout.write("Nobody can sign in yet. In another terminal, run: bankquality createsuperuser")
