from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from infrastructure.messages import BadInput
from infrastructure.wording import say
from scoring import VERSION
from scoring.engine.audit import verify
from scoring.models import Run

SHOWN = 50


class Command(BaseCommand):
    help = "Recompute a run from the input and the methodology that it had. Exits with 1 if the results differ."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("run", type=int, metavar="RUN", help="the run's number, as its page shows it")
        parser.add_argument("--all", action="store_true", help=f"list every difference, not the first {SHOWN}")

    def handle(self, *args: Any, **options: Any) -> None:
        run = Run.objects.filter(pk=options["run"]).first()
        if run is None:
            raise CommandError(_("There is no run %(number)s.") % {"number": options["run"]})
        try:
            differences = verify(run)
        except BadInput as refusal:
            raise CommandError(say(refusal.message)) from None

        self.stdout.write(_("Run %(number)s: %(name)s") % {"number": run.pk, "name": run})
        self.stdout.write(_("Methodology: %(name)s") % {"name": run.methodology})
        self.stdout.write(_("Input: SHA-256 %(hash)s") % {"hash": run.input_hash})
        if run.program_version != VERSION:
            versions = {"then": run.program_version, "now": VERSION}
            self.stdout.write(_("Computed by version %(then)s of the program, recomputed by %(now)s.") % versions)
        for difference in differences[: None if options["all"] else SHOWN]:
            self.stdout.write(f"  {say(difference)}")
        if differences:
            raise CommandError(_("Not confirmed. Differences: %(count)s.") % {"count": len(differences)})
        self.stdout.write(_("Confirmed. Rows compared: %(count)s.") % {"count": run.results.computed().count()})
