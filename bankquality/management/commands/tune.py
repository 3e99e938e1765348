from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from scoring.engine.methodologies import as_toml
from scoring.methods import stability


class Command(BaseCommand):
    help = (
        "Tune the complete stability model to Kromonov's index, and print it as a file for `score --settings`. "
        "Without options this reproduces the parameters of `--rules tuned`. Nothing is stored."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--rule-weights", action="store_true", help="tune the rules' weights too")

    def handle(self, *args: Any, **options: Any) -> None:
        tuned = stability.tune(rule_weights=options["rule_weights"])
        heading = (
            f"Fitted to Kromonov's index on {tuned.fitted} banks with uniform random ratios.\n"
            f"RMSE on {tuned.held_out} others: {tuned.error_after:.3f}, against {tuned.error_before:.3f} before tuning."
        )
        self.stdout.write(as_toml(tuned.settings, heading), ending="")
