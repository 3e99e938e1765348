"""Switching a user off ends their tokens, sessions and password links, and switching them on brings none back."""

from typing import Any

from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.db import transaction
from django.utils import timezone

from branches.accounts.tokens import revoke_token


def end_access_on_switch(*, instance: User, raw: bool, update_fields: Any = None, **kwargs: Any) -> None:
    """Before a user is saved. Switching on counts too, for those switched off by an earlier release or by SQL."""
    saves_switch = instance.pk and not raw and (update_fields is None or "is_active" in update_fields)
    if saves_switch and User.objects.filter(pk=instance.pk).exclude(is_active=instance.is_active).exists():
        end_access(instance)


@transaction.atomic
def end_access(user: User) -> None:
    for token in user.tokens.filter(revoked_at=None):
        revoke_token(token=token)
    user.password_letters.update(withdrawn=True)
    live = Session.objects.filter(expire_date__gt=timezone.now()).iterator()
    Session.objects.filter(pk__in=[s.pk for s in live if s.get_decoded().get(SESSION_KEY) == str(user.pk)]).delete()
