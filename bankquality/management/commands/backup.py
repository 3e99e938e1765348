import sqlite3
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from bankquality import backups


class Command(BaseCommand):
    help = "Write everything that the installation holds to one file. The portal may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, help="a new file, or a folder in which to make a dated one")

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        if path.is_dir():
            path /= backups.dated_name("bankquality")
        try:
            backups.back_up(path)
        except OSError as error:
            raise CommandError(f"Cannot write {path}: {error.strerror}.") from None
        except sqlite3.Error as error:
            raise CommandError(f"Cannot write {path}: {error}.") from None
        self.stdout.write(str(path))
