"""The only two Celery tasks. Every kind of work is a `Job` row. Queued messages hold their names, so these stay."""

from celery import shared_task
from django.apps import apps

from infrastructure import jobs, signals


@shared_task(name="branches.perform", soft_time_limit=3 * 3600, time_limit=3 * 3600 + 60)
def perform(label: str, pk: int) -> None:
    kind = apps.get_model(label)
    jobs.wait_until_due(kind, pk)
    jobs.perform(kind, pk)


@shared_task(name="branches.tick", time_limit=600)
def tick() -> None:
    jobs.resend_due()
    signals.tick.send_robust(sender=None)
