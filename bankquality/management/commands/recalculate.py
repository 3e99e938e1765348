import time
from argparse import ArgumentParser
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import connection

from branches.tables.dates import parse_period
from infrastructure import jobs, services
from infrastructure.messages import BadInput
from scoring.engine import quarterly, quarterly_mail
from scoring.models import Run


class Command(BaseCommand):
    help = "Compute every rating of a period again, and those of the half-year and year that end with it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("period", help="such as 2025-Q1, 2025-H2 or 2025")
        parser.add_argument("--mail", action="store_true", help="also mail the analysts and the managers")

    def handle(self, *args: Any, period: str, mail: bool, **options: Any) -> None:
        try:
            recalculation = quarterly.start_by_hand(period=parse_period(period), mail=mail)
        except BadInput as refusal:
            raise CommandError(refusal.message) from None
        self.computing_here = False
        runs = list(recalculation.runs.order_by("pk"))
        try:
            with ThreadPoolExecutor(1) as pool:
                for number, run in enumerate(runs, 1):
                    self.follow(run, f"[{number}/{len(runs)}] {run}", pool)
        except KeyboardInterrupt:
            raise CommandError("Interrupted. The remaining runs stay queued for a worker.") from None
        self.stdout.write(f"\n{quarterly_mail.summary(recalculation)}")
        quarterly.announce_finished()
        if any(run.status in (Run.Status.FAILED, Run.Status.CANCELLED) for run in runs):
            raise CommandError("Not every rating was computed.")

    def follow(self, run: Run, title: str, pool: ThreadPoolExecutor) -> None:
        """Show a run's progress until it ends. While no worker is alive, be its worker."""
        shown, attempt = "", None
        while True:
            run.refresh_from_db()
            state = f"{run.progress:.0%}" if run.status == Run.Status.RUNNING else run.get_status_display()
            if state != shown and self.stdout.isatty():
                self.stdout.write(f"\r{title}: {state:<12}", ending="" if run.is_active else "\n")
            elif state != shown and run.status != Run.Status.QUEUED:
                self.stdout.write(f"{title}: {state}")
            self.stdout.flush()
            shown = state
            if not run.is_active:
                return
            if (attempt is None or attempt.done()) and "long" in services.silent():
                attempt = self.compute(run, pool)
            time.sleep(0.2)

    def compute(self, run: Run, pool: ThreadPoolExecutor) -> Future[None]:
        def perform() -> None:
            try:
                jobs.take_back_lost()
                jobs.perform(Run, run.pk)
            finally:
                connection.close()

        if not self.computing_here:
            self.stdout.write("\rNo worker is alive, so the ratings are computed in this process.")
            self.computing_here = True
        return pool.submit(perform)
