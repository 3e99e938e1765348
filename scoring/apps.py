from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

from branches.signals import facts_changed, tick


class ScoringConfig(AppConfig):
    name = "scoring"
    verbose_name = _("Ratings")

    def ready(self) -> None:
        from scoring import quarterly, runs

        facts_changed.connect(runs.queue_affected)
        tick.connect(quarterly.on_tick)
