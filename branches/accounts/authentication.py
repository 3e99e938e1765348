"""Signing in to the API with a token."""

from django.contrib.auth.models import User
from django.utils.translation import gettext as _
from drf_spectacular.authentication import TokenScheme
from rest_framework import authentication, exceptions

from branches.accounts.tokens import find_token
from branches.models import Token


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        if token := find_token(key):
            return token.user, token
        raise exceptions.AuthenticationFailed(_("The token is unknown or revoked."))


class TokenInSchema(TokenScheme):
    target_class = "branches.accounts.authentication.TokenAuthentication"
    priority = 0
