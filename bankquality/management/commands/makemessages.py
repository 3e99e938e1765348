from typing import Any

from django.core.management.commands import makemessages


class Command(makemessages.Command):
    """Collects every package's sentences, those of `Message` too, into one sorted catalogue."""

    xgettext_options = [*makemessages.Command.xgettext_options, "--keyword=Message"]
    msgmerge_options = [*makemessages.Command.msgmerge_options, "--sort-output"]

    def handle(self, *args: Any, **options: Any) -> None:
        ignored = ["tests", "benchmarks", "docs", "build", "requirements*", *options["ignore_patterns"]]
        super().handle(*args, **options | {"ignore_patterns": ignored, "no_location": True, "no_obsolete": True})
