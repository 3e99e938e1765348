from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from infrastructure.messages import Message, pack


class Change(models.Model):
    """A line of the log of who changed what. ``by`` is empty for the scheduler and the command line."""

    at = models.DateTimeField(_("when"), default=timezone.now, db_index=True)
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("who"))
    target_type = models.ForeignKey(ContentType, models.PROTECT, related_name="+")
    target_key = models.CharField(max_length=200)
    target_name = models.CharField(_("what"), max_length=300)
    message = models.JSONField(_("change"))

    class Meta:
        app_label = "branches"
        ordering = ["-pk"]
        default_permissions = ["view"]
        indexes = [models.Index(fields=["target_type", "target_key"])]
        verbose_name = _("change")
        verbose_name_plural = _("changes")

    def __str__(self) -> str:
        return self.target_name

    @classmethod
    def record(cls, target: models.Model, message: Message, *, by: User | None, name: str | None = None) -> None:
        """``name`` stands in for a target whose own name must stay out of the log."""
        cls.objects.create(
            by=by,
            target_type=ContentType.objects.get_for_model(target),
            target_key=str(target.pk),
            target_name=(name or str(target))[:300],
            message=pack(message),
        )
