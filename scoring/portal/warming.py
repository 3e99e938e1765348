"""What a web process reads once and then keeps is read ahead, so that its first reader need not wait for it."""

import gc
from contextlib import suppress
from functools import cache
from threading import Thread

from django.db import DatabaseError, connections

from scoring.engine.targets.outcomes import status_table
from scoring.models import Recipient
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.period_switch import latest_period
from scoring.portal.summary import network_summary


def read_ahead() -> None:
    """The results and figures behind the first screens of the period that managers open first."""
    reader = Recipient(is_active=True)
    if period := latest_period(reader):
        ratings = PeriodRatings(reader, period)
        network_summary(ratings)
        status_table(ratings, ratings.subjects.period)


def warm_up() -> None:
    with suppress(DatabaseError):  # the pages and the health check will tell of it
        read_ahead()
    connections.close_all()
    gc.collect()
    gc.freeze()  # or every full collection would walk all the libraries, and hold up some page


@cache
def start_warming() -> None:
    """Once in a process, and only after any fork."""
    Thread(target=warm_up, daemon=True).start()
