from django.apps import AppConfig
from django.db.models import CharField, TextField

from infrastructure.signals import tick


class InfrastructureConfig(AppConfig):
    name = "infrastructure"

    def ready(self) -> None:
        from infrastructure.api import receipts
        from infrastructure.models.search import Holds

        for field in CharField, TextField:
            field.register_lookup(Holds)
        tick.connect(receipts.forget_old)
