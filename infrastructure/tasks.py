"""The only two Celery tasks. Every kind of work is a `Job` row. Queued messages hold their names, so these stay."""

from celery import shared_task
from celery.signals import worker_process_shutdown, worker_shutdown
from django.apps import apps

from infrastructure import jobs, outbox, signals, watchdog

worker_shutdown.connect(outbox.stop)
worker_process_shutdown.connect(outbox.stop)


@shared_task(name="branches.perform")
def perform(label: str, pk: int) -> None:
    kind = apps.get_model(label)
    if kind.is_letter:
        outbox.wake()
        return
    if jobs.wait_until_due(kind, pk):
        with watchdog.watching():
            jobs.perform(kind, pk)


@shared_task(name="branches.tick", time_limit=600)
def tick() -> None:
    with watchdog.watching():
        jobs.resend_due()
        signals.tick.send_robust(sender=None)
