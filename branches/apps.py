from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class BranchesConfig(AppConfig):
    name = "branches"
    verbose_name = _("Network")

    def ready(self) -> None:
        from branches import access, figures
        from branches.api import receipts
        from branches.signals import tick
        from branches.uploads import profiles

        post_migrate.connect(figures.add_catalogue, sender=self)
        post_migrate.connect(profiles.add_built_in, sender=self)
        post_migrate.connect(access.grant_roles, sender=self)
        tick.connect(receipts.forget_old)
