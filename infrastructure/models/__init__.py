"""These tables, and their migrations and permissions, have the app label ``branches``."""

from infrastructure.models.changes import Change
from infrastructure.models.jobs import Job
from infrastructure.models.outbox import Outbox
from infrastructure.models.receipts import Receipt
from infrastructure.models.services import Pulse

__all__ = ["Change", "Job", "Outbox", "Pulse", "Receipt"]
