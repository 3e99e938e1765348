"""What importing a list would do, worked out without writing anything."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from branches.models import ListFile
from branches.tables.limits import MB
from branches.tables.reading import Records
from branches.uploads.storing import lock_uploads
from infrastructure.messages import BadInput, Message

LARGEST = 5 * MB
"""A list is read while its page waits."""


@dataclass(frozen=True)
class Entry:
    """One user or branch in words, by the keys of `Plan.titles`. ``before`` is None for a new one."""

    after: Mapping[str, Any]
    before: Mapping[str, Any] | None = None

    @property
    def changes(self) -> list[str]:
        return [key for key, value in self.after.items() if (value or "") != ((self.before or {}).get(key) or "")]

    def logged(self, titles: Mapping[str, str]) -> Message:
        """What the change log says of it."""
        lines = [
            Message("%(field)s: %(value)s", field=titles[key], value=self.after[key])
            if self.before is None
            else Message(
                "%(field)s: %(old)s → %(new)s",
                field=titles[key],
                old=self.before.get(key) or "—",
                new=self.after[key] or "—",
            )
            for key in self.changes
        ]
        if self.before is None:
            return Message("Added from a list. %(changes)s", changes=lines)
        return Message("Changed from a list. %(changes)s", changes=lines)


@dataclass
class Plan:
    found: Records
    titles: Mapping[str, str]
    entries: list[Entry] = field(default_factory=list)
    choices: Any = None
    """Whatever was chosen on the preview and bears on the outcome."""

    @property
    def ok(self) -> bool:
        return self.found.ok

    @property
    def changed(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.changes]

    @property
    def digest(self) -> str:
        """Equal for two plans that would make the same changes."""
        changes = [(entry.before, entry.after) for entry in self.changed]
        return hashlib.sha256(json.dumps([changes, self.choices], default=str).encode()).hexdigest()

    def meaning(self, key: str) -> str:
        """Of the file's column that has this key."""
        return self.titles.get(key, "")

    def store(self, by: User | None) -> None:
        raise NotImplementedError


def keep_file(*, kind: str, name: str, content: bytes, by: User) -> ListFile:
    if len(content) > LARGEST:
        raise BadInput(Message("A list may have up to %(limit)s MB.", limit=LARGEST // MB))
    ListFile.objects.filter(created_at__lt=timezone.now() - timedelta(days=1)).delete()
    return ListFile.objects.create(kind=kind, name=name[:255], content=content, uploaded_by=by)


@transaction.atomic
def carry_out(*, make: Callable[[], Plan], digest: str, by: User | None) -> tuple[Plan, bool]:
    """Make the plan again, and store it if it is the one that was shown. Returns it, and whether it was stored."""
    lock_uploads()
    plan = make()
    if not plan.ok or plan.digest != digest:
        return plan, False
    try:
        with transaction.atomic():
            plan.store(by)
    except BadInput as refusal:
        plan.found.error(refusal.message)
    return plan, plan.ok
