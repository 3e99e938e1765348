from django.contrib.auth.models import User
from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.models.jobs import Job


class Upload(Job):
    name = models.CharField(_("file"), max_length=255)
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("uploaded by"))
    applied_at = models.DateTimeField(_("applied at"), null=True)
    undone_at = models.DateTimeField(_("undone at"), null=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("upload")
        verbose_name_plural = _("uploads")

    def __str__(self) -> str:
        return self.name
