from functools import partial

from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _

from branches.signals import facts_changed, figure_deleting, upload_checked
from infrastructure.signals import tick


class ScoringConfig(AppConfig):
    name = "scoring"
    verbose_name = _("Ratings")

    def ready(self) -> None:
        from infrastructure.models.jobs import WORK
        from scoring.engine import (
            audit,
            computation,
            editions,
            growth,
            methodologies,
            previews,
            publication_mail,
            publishing,
            quarterly,
            quarterly_mail,
            runs,
            trials,
        )
        from scoring.models import Announcement, Document, PublicationLetter, Run, TrialRun, Tuning, Verification
        from scoring.pages.quality import groups
        from scoring.pages.stability import tuning
        from scoring.reports import making
        from surveys.signals import answer_shown

        WORK[Run] = computation.compute
        WORK[Verification] = audit.perform_verification
        WORK[Announcement] = quarterly_mail.deliver
        WORK[PublicationLetter] = partial(publication_mail.deliver, attachment=making.attachment)
        WORK[Document] = making.make
        WORK[TrialRun] = trials.compute
        WORK[Tuning] = tuning.perform_tuning
        post_migrate.connect(editions.add_missing, sender=self)
        facts_changed.connect(runs.queue_affected)
        facts_changed.connect(trials.queue_affected)
        figure_deleting.connect(methodologies.reads_figure)
        answer_shown.connect(groups.own_levels)
        upload_checked.connect(previews.warnings_of_upload)
        for due in (publishing.publish_due, quarterly.on_tick, publication_mail.queue_letters, growth.prune_drafts):
            tick.connect(due)
        tick.connect(making.delete_old)
