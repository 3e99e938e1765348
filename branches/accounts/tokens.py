"""Issuing, checking and revoking API tokens."""

import hashlib
import secrets
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from branches.models import Token
from infrastructure.messages import Message
from infrastructure.models import Change


def _digest(secret: str) -> str:
    """A token is 192 random bits, so a fast hash is enough."""
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def issue_token(*, user: User, name: str = "", by: User | None = None) -> str:
    """The new token's text, which cannot be had again."""
    secret = f"bq_{secrets.token_hex(24)}"
    token = Token.objects.create(user=user, name=name, prefix=secret[:9], digest=_digest(secret))
    Change.record(token, Message("Issued the token."), by=by)
    return secret


@transaction.atomic
def revoke_token(*, token: Token, by: User | None = None) -> None:
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        Change.record(token, Message("Revoked the token."), by=by)


def find_token(secret: str) -> Token | None:
    """The token in force that has this text. Its use is noted at most once an hour, so that reads stay reads."""
    valid = Token.objects.filter(digest=_digest(secret), revoked_at=None, user__is_active=True)
    token, now = valid.select_related("user").first(), timezone.now()
    if token and (token.used_at is None or now - token.used_at > timedelta(hours=1)):
        valid.update(used_at=now)
    return token
