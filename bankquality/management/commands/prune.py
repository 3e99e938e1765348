import sys
from argparse import ArgumentParser
from collections import Counter
from typing import Any

from django.core.management import BaseCommand

from scoring.engine import growth
from scoring.models import Result, Run


class Command(BaseCommand):
    help = (
        "Delete replaced runs that nobody asked for or published, also those stored by release 1. "
        "The newest three of each rating and period stay. It first says what it would delete."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--yes", action="store_true", help="delete without asking")

    def handle(self, *args: Any, yes: bool, **options: Any) -> None:
        spare = growth.spare_drafts(Run.objects.all(), released=True)
        if not spare:
            self.stdout.write("There is nothing to delete.")
            return
        for (period, method), count in sorted(Counter((run.period_id, run.method) for run in spare).items()):
            self.stdout.write(f"{period} {method}: {count}")
        rows = sum(Result.objects.filter(run=run).count() for run in spare)
        self.stdout.write(f"Runs to delete: {len(spare)}, with {rows} rows of results. This cannot be undone.")
        if yes or (sys.stdin.isatty() and input("Type “yes” to delete them: ").strip() == "yes"):
            growth.delete_runs(spare)
            self.stdout.write("Deleted.")
        else:
            self.stdout.write("Nothing was deleted. Add --yes to delete them.")
