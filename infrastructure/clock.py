"""What was written while a clock was wrong."""

from datetime import datetime, timedelta

from django.utils import timezone

SKEW = timedelta(minutes=10)
"""How far the clocks of two machines may differ."""
LONGEST_DELAY = timedelta(days=3)
"""Nothing is put off for longer on purpose."""


def future() -> datetime:
    """Whatever is said to have happened after this moment was dated by a wrong clock."""
    return timezone.now() + SKEW
