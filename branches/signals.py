"""How the lower apps tell the higher ones that something happened."""

from django.dispatch import Signal

facts_changed = Signal()
"""Sent inside the transaction that changes facts, so that the runs they affect are queued with them or not at all.

``subject`` is "branch", "region", "bank" or "respondent". ``periods`` holds `branches.periods.Period` values and
``figures`` codes; None means all. ``by`` is the user, or None."""

tick = Signal()
"""Sent by a worker about twice a minute. A receiver does what the database says is due, and is safe to run twice."""
