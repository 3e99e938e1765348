import time
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import CommandError
from django.utils.translation import gettext_lazy as _

from bankquality.demo.populate import USERS, last_quarters, populate, publish_and_slip
from bankquality.home import kept_secret
from bankquality.management.commands import serve
from branches.models import Upload
from infrastructure.models import Job
from infrastructure.wording import say
from scoring.models import Publication, Run
from surveys.models import Invitation, Poster


class Command(serve.Command):
    help = "Run the portal on a synthetic network, kept in the folder “demo” of BANKQUALITY_HOME."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--branches", type=int, default=60, help="size of a new network (default: %(default)s)")

    def handle(self, *args: Any, branches: int, **options: Any) -> None:
        if settings.HOME.name != "demo":
            raise CommandError("Start it as “bankquality demo”, which keeps it apart from real data.")
        if branches < 1:
            raise CommandError("--branches must be at least 1.")
        self.branches = branches
        settings.UNFOLD["ENVIRONMENT"] = lambda request: [_("Synthetic data"), "warning"]
        super().handle(*args, **options)

    def started(self, address: str) -> None:
        password = kept_secret(settings.HOME / "password", 9)
        if not User.objects.exists():
            self.say("Creating a synthetic network…")
            populate(password=password, quarters=last_quarters(), branches=self.branches)
        self.wait_for_workers()
        if not Publication.objects.exists():
            publish_and_slip()
            self.wait_for_workers()
        self.say(f"\nThe portal is at {address}/\nPassword: {password}\nSign in as:")
        for name, (_role, rights) in USERS.items():
            self.say(f"  {name:<10}{rights}")
        if unused := Invitation.objects.filter(link=None, response=None).first():
            self.say(f"A questionnaire to try: {unused.url}")
        if poster := Poster.objects.order_by("pk").first():
            self.say(f"A client’s form: {poster.url}\nThe same as a kiosk: {poster.kiosk_url}")
        self.say(f"The data, and mail as files, are in {settings.HOME}. Delete that folder to start afresh.")

    def wait_for_workers(self) -> None:
        kinds: list[type[Job]] = [Upload, Run]
        told = 0.0
        while left := sum(kind._default_manager.filter(status__in=Job.ACTIVE).count() for kind in kinds):
            if time.monotonic() - told > 5:
                told = time.monotonic()
                self.say(f"The workers are computing. Jobs left: {left}")
            time.sleep(0.5)
        for failed in Run.objects.filter(status=Job.Status.FAILED):
            self.stderr.write(f"{failed}: {say(failed.error)}")

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()
