import secrets

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from branches.models import Branch, ReportingPeriod
from surveys.models.questionnaires import Questionnaire

LIGHTEST, HEAVIEST = 0.0001, 1_000_000


def new_token() -> str:
    """128 random bits in letters and digits, which no mail program cuts off the end of a link."""
    return secrets.token_hex(16)


def languages() -> list[tuple[str, str]]:
    return list(settings.LANGUAGES)


class Audience(models.TextChoices):
    EXPERTS = "experts", _("Experts")
    CLIENTS = "clients", _("Clients")


class Campaign(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting", _("Not open yet")
        OPEN = "open", _("Open")
        CLOSED = "closed", _("Closed")

    name = models.CharField(_("name"), max_length=200, help_text=_("Respondents see it as the title."))
    questionnaire = models.ForeignKey(
        Questionnaire, models.PROTECT, related_name="campaigns", verbose_name=_("questionnaire")
    )
    audience = models.CharField(_("audience"), max_length=10, choices=Audience, default=Audience.EXPERTS)
    period = models.ForeignKey(ReportingPeriod, models.PROTECT, related_name="campaigns", verbose_name=_("period"))
    branch = models.ForeignKey(
        Branch,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="campaigns",
        verbose_name=_("branch"),
        help_text=_("Leave empty for the whole bank: each expert or link may then have a branch of its own."),
    )
    opens_on = models.DateField(_("first day"), default=timezone.localdate)
    closes_on = models.DateField(_("last day"), null=True, blank=True)
    stopped = models.BooleanField(
        _("stopped"), default=False, help_text=_("Links take no answers, whatever the dates.")
    )
    ask_profile = models.BooleanField(_("ask about the respondent"), default=True)
    ask_warm_up = models.BooleanField(_("start with a warm-up on the criteria"), default=True)
    remind_after_days = models.PositiveSmallIntegerField(
        _("remind after, days"),
        null=True,
        blank=True,
        default=7,
        validators=[MinValueValidator(1), MaxValueValidator(365)],
        help_text=_("Whoever has not answered this long after the invitation gets one reminder. Leave empty for none."),
    )
    device_limit = models.PositiveSmallIntegerField(
        _("answers from one device in a day"),
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(10_000)],
        help_text=_("For each anonymous link. Raise it if clients answer on the branch’s own tablet."),
    )
    network_limit = models.PositiveSmallIntegerField(
        _("answers from one network in an hour"),
        default=30,
        validators=[MinValueValidator(1), MaxValueValidator(10_000)],
        help_text=_("For each anonymous link. A day allows four times as many."),
    )
    created_at = models.DateTimeField(_("created at"), default=timezone.now, editable=False)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("campaign")
        verbose_name_plural = _("campaigns")
        constraints = [
            models.CheckConstraint(
                name="campaign_closes_after_opening",
                condition=models.Q(closes_on__gte=models.F("opens_on")),
                violation_error_message=_("The last day cannot be before the first."),
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def state(self) -> "Campaign.State":
        today = timezone.localdate()
        if self.stopped or (self.closes_on and today > self.closes_on) or self.period_is_closed:
            return self.State.CLOSED
        return self.State.WAITING if today < self.opens_on else self.State.OPEN

    @property
    def period_is_closed(self) -> bool:
        """Weights belong to no period's results, so closing one does not touch them."""
        codes = [self.period_id, *map(str, self.period.period.enclosing)]
        closed = ReportingPeriod.objects.filter(code__in=codes).exclude(closed_at=None)
        return not self.questionnaire.for_weights and closed.exists()

    @property
    def chains(self) -> list[str]:
        """The fields of a response that an answer must fill."""
        return ["ranking"] if self.questionnaire.for_weights else ["expected", "perceived"]


class BranchLink(models.Model):
    """The anonymous link on a branch's poster."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="links", verbose_name=_("campaign"))
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+", verbose_name=_("branch"))
    token = models.CharField(max_length=32, unique=True, default=new_token, editable=False)

    class Meta:
        ordering = ["branch__name", "pk"]
        verbose_name = _("anonymous link")
        verbose_name_plural = _("anonymous links")
        constraints = [models.UniqueConstraint(name="one_link_for_a_branch", fields=["campaign", "branch"])]

    def __str__(self) -> str:
        return str(self.branch)

    @property
    def url(self) -> str:
        return settings.SITE_URL + reverse("surveys:branch", args=[self.token])


class Invitation(models.Model):
    """One person's link and draft. Whoever starts from a `BranchLink` gets a nameless one."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="invitations", verbose_name=_("campaign"))
    token = models.CharField(max_length=32, unique=True, default=new_token, editable=False)
    name = models.CharField(_("full name"), max_length=200, blank=True)
    email = models.EmailField(_("email"), blank=True)
    language = models.CharField(_("language"), max_length=10, choices=languages, blank=True)
    branch = models.ForeignKey(
        Branch, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("branch")
    )
    weight = models.FloatField(
        _("weight"),
        default=1,
        validators=[MinValueValidator(LIGHTEST), MaxValueValidator(HEAVIEST)],
        help_text=_("An expert of weight 2 counts as two of weight 1."),
    )
    draft = models.JSONField(default=dict, editable=False)
    started_at = models.DateTimeField(_("started at"), null=True, editable=False)
    link = models.ForeignKey(BranchLink, models.CASCADE, null=True, editable=False, related_name="visits")
    device = models.CharField(max_length=64, blank=True, editable=False)
    network = models.CharField(max_length=64, blank=True, editable=False)
    """Keyed hashes of an anonymous visitor's cookie and address, dropped a day after the answer."""

    class Meta:
        ordering = ["name", "pk"]
        verbose_name = _("invitation")
        verbose_name_plural = _("invitations")
        constraints = [
            models.CheckConstraint(name="invitation_weight_positive", condition=models.Q(weight__gt=0)),
        ]

    def __str__(self) -> str:
        """Never the person's name: the logs keep this text, and would outlive an erasure."""
        return _("Invitation %(number)s") % {"number": self.pk}

    @property
    def url(self) -> str:
        return settings.SITE_URL + reverse("surveys:start", args=[self.token])

    @property
    def is_answered(self) -> bool:
        return hasattr(self, "response")
