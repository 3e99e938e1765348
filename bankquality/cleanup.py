"""Clearing away what would otherwise grow for ever."""

import sqlite3
from contextlib import closing
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from infrastructure import clock
from infrastructure.models import Pulse


def clear_expired(**kwargs: Any) -> None:
    """On each tick."""
    SessionStore.clear_expired()
    Pulse.objects.exclude(at__range=(timezone.now() - timedelta(days=1), clock.future())).delete()
    if settings.BROKER_FILE and settings.BROKER_FILE.exists():
        with closing(sqlite3.connect(settings.BROKER_FILE)) as broker, broker:
            broker.execute("DELETE FROM kombu_message WHERE NOT visible")
