from django.apps import AppConfig

from infrastructure.signals import tick


class InfrastructureConfig(AppConfig):
    name = "infrastructure"

    def ready(self) -> None:
        from infrastructure.api import receipts

        tick.connect(receipts.forget_old)
