from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_save
from django.utils.translation import gettext_lazy as _


class BranchesConfig(AppConfig):
    name = "branches"
    verbose_name = _("Network")

    def ready(self) -> None:
        from branches import figures, wording
        from branches.accounts import leaving, passwords, roles
        from branches.models import PasswordLetter, ResetRequest, Upload
        from branches.uploads import profiles, worker
        from infrastructure.models.jobs import WORK
        from infrastructure.wording import GLOSSARIES, SPELLINGS

        WORK[Upload] = worker.process
        WORK[PasswordLetter] = passwords.deliver
        WORK[ResetRequest] = passwords.answer_request
        pre_save.connect(leaving.end_access_on_switch, sender="auth.User")
        SPELLINGS["period"] = wording.spell_period
        GLOSSARIES["figure"] = GLOSSARIES["figures"] = wording.figure_names
        post_migrate.connect(figures.add_catalogue, sender=self)
        post_migrate.connect(profiles.add_built_in, sender=self)
        post_migrate.connect(roles.grant_roles, sender=self)
