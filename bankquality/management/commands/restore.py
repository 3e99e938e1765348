from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from bankquality import backups


class Command(BaseCommand):
    help = "Load a file that `backup` wrote. Stop the portal and the workers first."
    requires_system_checks = []  # some of them open the database, which may be damaged

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, help="the backup")
        parser.add_argument("--replace", action="store_true", help="overwrite what the installation holds now")
        parser.add_argument(
            "--no-migrate",
            action="store_true",
            help="leave the data as the backup's version had it, to go back to that",
        )

    def handle(self, *args: Any, path: Path, replace: bool, **options: Any) -> None:
        try:
            backups.restore(path, replace=replace, migrate=not options.get("no_migrate"))
        except OSError as error:
            raise CommandError(f"Cannot restore {path}: {error.strerror}.") from None
        self.stdout.write(f"Restored {path}.")
