"""Whom figures are about."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Subject(models.TextChoices):
    BRANCH = "branch", _("Branch reports")
    REGION = "region", _("Market figures")
    BANK = "bank", _("Bank balances")
