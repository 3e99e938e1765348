from django.apps import AppConfig


class ProjectConfig(AppConfig):
    name = "bankquality"

    def ready(self) -> None:
        from bankquality import celery  # noqa: F401  (makes it the app that tasks are sent through)
