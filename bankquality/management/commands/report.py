from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import BaseCommand, CommandError
from django.utils import translation

from branches.models import Branch, Region, ReportingPeriod
from branches.tables.dates import parse_period
from branches.tables.names import Directory
from infrastructure.messages import BadInput, Message
from scoring.models import Document, Recipient
from scoring.reports.making import pdf


class Command(BaseCommand):
    help = "Write the board's report, or the branches' scorecards, from a period's published results."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("period", help="such as 2025-Q1, 2025-H2 or 2025")
        parser.add_argument("--output", type=Path, required=True, metavar="FILE.pdf")
        parser.add_argument("--scorecards", action="store_true", help="a page for each rated branch")
        parser.add_argument("--language", choices=dict(settings.LANGUAGES), help="default: the installation's")
        parser.add_argument("--user", metavar="USERNAME", help="only the branches that this user sees")
        part = parser.add_mutually_exclusive_group()
        part.add_argument("--region", help="only this region, by code or name")
        part.add_argument("--branch", help="only this branch's scorecard, by code or name")

    def handle(self, *args: Any, period: str, output: Path, **options: Any) -> None:
        if output.suffix.lower() != ".pdf":
            raise CommandError("--output must name a .pdf file.")
        if not output.parent.is_dir():
            raise CommandError(f"There is no folder {output.parent}.")
        kind = Document.Kind.SCORECARDS if options["scorecards"] or options["branch"] else Document.Kind.REPORT
        try:
            code = str(parse_period(period))
            if (stored := ReportingPeriod.objects.filter(pk=code).first()) is None:
                raise BadInput(Message("Nothing is published for %(period)s.", period=code))
            region, branch = _key(Region, options["region"]), _key(Branch, options["branch"])
            with translation.override(options["language"] or settings.LANGUAGE_CODE):
                made = pdf(kind, _reader(options["user"]), stored, filters={"region": str(region or "")}, branch=branch)
            output.write_bytes(made.content)
        except BadInput as refusal:
            raise CommandError(refusal.message) from None
        except OSError as error:
            raise CommandError(f"{output} cannot be written: {error.strerror}.") from None
        self.stdout.write(f"Wrote {output}.")


def _reader(username: str | None) -> Recipient:
    if username is None:
        return Recipient(is_active=True)
    user = User.objects.filter(username=username).first()
    if user is None or not user.has_perm("scoring.view_result"):
        raise CommandError(f"There is no active user “{username}” who may read the ratings.")
    return Recipient.of(user)


def _key(model: type[Region] | type[Branch], text: str | None) -> int | None:
    if text is None:
        return None
    found = Directory[int](model.objects.values_list("code", "name", "pk")).find(text)
    if found is None:
        raise CommandError(f"No single {model.__name__.lower()} is called “{text}”.")
    return found
