from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class SurveysConfig(AppConfig):
    name = "surveys"
    verbose_name = _("Surveys")

    def ready(self) -> None:
        from infrastructure.models.jobs import WORK
        from infrastructure.signals import tick
        from surveys.campaigns import mail, questionnaires, renewal
        from surveys.models import Letter
        from surveys.respondent import visits

        WORK[Letter] = mail.deliver
        post_migrate.connect(questionnaires.add_shipped, sender=self)
        tick.connect(mail.send_due_reminders)
        tick.connect(renewal.renew_campaigns)
        tick.connect(visits.forget_visitors)
