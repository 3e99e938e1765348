from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from infrastructure import services, storage


class Command(BaseCommand):
    help = "Say whether the workers and the scheduler are alive and the disk has room, and exit with 1 if not."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--service", choices=[*services.WARNINGS, services.SLOW], help="only this one, on this machine"
        )

    def handle(self, *args: Any, service: str | None, **options: Any) -> None:
        if fault := storage.fault():
            raise CommandError(fault)
        asked = [service] if service else list(services.WARNINGS)
        silent = [name for name in asked if name not in services.alive(here=bool(service))]
        for name in asked:
            self.stdout.write(f"{name}: {'silent' if name in silent else 'alive'}")
        faults = [services.WARNINGS.get(name, "No worker takes long analyses apart.") for name in silent]
        if not service and (warning := storage.warning()):
            faults.append(warning)
        if faults:
            raise CommandError(" ".join(faults))
