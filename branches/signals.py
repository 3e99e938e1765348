"""How this app and the surveys tell the scoring app of new data."""

from django.dispatch import Signal

facts_changed = Signal()
"""Sent inside the transaction that changes facts, so that the runs they affect are queued with them or not at all.

``subject`` is "branch", "region", "bank" or "respondent". ``periods`` holds `branches.periods.Period` values and
``figures`` codes; None means all. ``by`` is the user, or None."""
