"""The Celery app: ``celery -A bankquality worker`` and ``celery -A bankquality beat``."""

import os
import signal
import threading
import time
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from celery import Celery, beat, bootsteps, signals
from django.conf import settings
from django.db import connection

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "bankquality.settings")


def _pulse(names: Iterable[str]) -> None:
    from infrastructure import services

    services.pulse(names)
    connection.close()  # a worker forks, and its children must not share a connection


def _exit_with_parent(parent: int) -> None:
    """A `serve` that is killed cannot stop its workers, so they stop by themselves."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


class WorkerPulse(bootsteps.StartStopStep):
    """A worker says that it is alive for as long as it is connected to the broker, however busy its pool is."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    entry: Any = None

    def start(self, consumer: Any) -> None:
        queues = [queue.name for queue in consumer.task_consumer.queues]
        _pulse(queues)
        self.entry = consumer.timer.call_repeatedly(settings.TICK_SECONDS, _pulse, (queues,))

    def stop(self, consumer: Any) -> None:
        if self.entry:
            self.entry.cancel()

    shutdown = stop


class Scheduler(beat.Scheduler):
    """Keeps no file, ticks as soon as it starts, and counts as alive when its ticks reach the broker."""

    def setup_schedule(self) -> None:
        self.merge_inplace(self.app.conf.beat_schedule)
        self.schedule["tick"].last_run_at -= timedelta(seconds=settings.TICK_SECONDS)

    def is_due(self, entry: Any) -> Any:
        if entry.last_run_at > entry.default_now():  # the clock was set back, and the last tick lies in the future
            return True, settings.TICK_SECONDS
        return super().is_due(entry)

    def apply_async(self, *args: Any, **kwargs: Any) -> Any:
        sent = super().apply_async(*args, **kwargs)
        _pulse(["beat"])
        return sent


app = Celery("bankquality", include=["infrastructure.tasks"])
app.steps["consumer"].add(WorkerPulse)
app.conf.update(
    broker_url=settings.CELERY_BROKER_URL,
    # The database records what is to do and what was done, and the tick resends what the broker loses. So tasks keep
    # no result, and a request never waits for a broker that does not answer.
    task_ignore_result=True,
    task_publish_retry=False,
    task_queues={name: {"exchange": name, "routing_key": name} for name in ("quick", "long", "slow")},
    task_default_queue="quick",
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_cancel_long_running_tasks_on_connection_loss=False,  # a job needs only the database
    beat_schedule={"tick": {"task": "branches.tick", "schedule": settings.TICK_SECONDS, "options": {"expires": 600}}},
    beat_scheduler="bankquality.celery:Scheduler",
)
if settings.BROKER_FILE:
    from kombu.transport.sqlalchemy import Transport

    Transport.polling_interval = 0.2  # as a transport option it would be passed to SQLAlchemy, which rejects it
    # With this transport a worker that has reached its limit of messages pauses for 2 s after each task.
    app.conf.worker_prefetch_multiplier = 0
else:
    app.conf.update(
        broker_use_ssl=settings.BROKER_TLS,
        broker_transport_options={"socket_timeout": 1, "socket_connect_timeout": 1, "max_retries": 0},
        # Together these keep a busy worker from reserving a job that an idle one could start.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
    )
app.set_default()
if os.name == "posix" and (_parent := os.environ.pop("BANKQUALITY_PARENT", "")):
    threading.Thread(target=_exit_with_parent, args=(int(_parent),), daemon=True).start()
    # Ctrl-C reaches every process. The parent stops beat, which a second signal would interrupt as it exits.
    signals.beat_init.connect(lambda **kwargs: signal.signal(signal.SIGINT, signal.SIG_IGN), weak=False)
