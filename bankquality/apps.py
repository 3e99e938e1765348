from django.apps import AppConfig


class ProjectConfig(AppConfig):
    name = "bankquality"

    def ready(self) -> None:
        from bankquality import celery, upkeep  # noqa: F401  (importing makes it the app that sends tasks)
        from branches.signals import tick

        tick.connect(upkeep.clear_expired)
