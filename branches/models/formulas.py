"""What a figure's formula was at each time."""

from datetime import date

from django.db import models

from branches.models.periods import ReportingPeriod
from branches.periods import Period


class FormulaVersion(models.Model):
    """It is never changed. A figure has none until its formula is first changed: its own then holds for all time."""

    figure = models.ForeignKey("branches.Figure", models.CASCADE, related_name="versions")
    text = models.TextField(blank=True, help_text="Blank while the figure is uploaded.")
    effective_from = models.CharField(max_length=7, blank=True, help_text="Blank for all periods.")
    skipped = models.ManyToManyField(ReportingPeriod, related_name="+", help_text="Those closed when it was saved.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.text

    @property
    def starts_on(self) -> date:
        return Period.parse(self.effective_from).start if self.effective_from else date.min
