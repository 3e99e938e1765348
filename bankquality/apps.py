from django.apps import AppConfig, apps
from django.utils.translation import gettext_lazy as _


class ProjectConfig(AppConfig):
    name = "bankquality"

    def ready(self) -> None:
        from bankquality import (
            celery,  # noqa: F401  (importing makes it the app that sends tasks)
            cleanup,
        )
        from infrastructure.signals import tick

        tick.connect(cleanup.clear_expired)
        apps.get_app_config("auth").verbose_name = _("Administration")
