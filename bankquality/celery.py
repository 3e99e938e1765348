"""The Celery app: ``celery -A bankquality worker`` and ``celery -A bankquality beat``."""

import os

from celery import Celery
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "bankquality.settings")

app = Celery("bankquality", include=["branches.tasks"])
app.conf.update(
    broker_url=settings.CELERY_BROKER_URL,
    # The database records what is to do and what was done, and the tick resends what the broker loses. So tasks are
    # acknowledged on receipt, keep no result, and a request never waits for a broker that does not answer.
    task_ignore_result=True,
    task_publish_retry=False,
    task_queues={"quick": {}, "long": {}},
    task_default_queue="quick",
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    beat_schedule={"tick": {"task": "branches.tick", "schedule": 60, "options": {"expires": 60}}},
    beat_scheduler="celery.beat:Scheduler",
)
if settings.CELERY_BROKER_URL.startswith("sqla+"):
    from kombu.transport.sqlalchemy import Transport

    Transport.polling_interval = 0.2  # as a transport option it would be passed to SQLAlchemy, which rejects it
else:
    app.conf.broker_transport_options = {"socket_timeout": 1, "socket_connect_timeout": 1, "max_retries": 0}
app.set_default()
