import secrets
from datetime import date, datetime, time, timedelta

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from branches.models import Branch, ReportingPeriod
from surveys.models.questionnaires import Questionnaire

LIGHTEST, HEAVIEST = 0.0001, 1_000_000
GRACE = timedelta(hours=1)
"""How long after a campaign's last day a form that was begun in time can still be sent."""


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
    service = models.CharField(
        _("banking service"),
        max_length=100,
        blank=True,
        help_text=_("Such as “Deposits”, if you ask about one. Respondents see it, and results are given by service."),
    )
    opens_on = models.DateField(_("first day"), default=timezone.localdate)
    closes_on = models.DateField(_("last day"), null=True, blank=True)
    stopped = models.BooleanField(
        _("stopped"), default=False, help_text=_("Links take no answers, whatever the dates.")
    )
    renews = models.BooleanField(
        _("renew each quarter"),
        default=False,
        help_text=_("For clients. When it ends, a copy opens for the next quarter, and the posters lead to that."),
    )
    ask_shortfall = models.BooleanField(
        _("ask what fell short"),
        default=True,
        help_text=_("Clients then answer on one page, and are invited to rank afterwards."),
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
        help_text=_("For each anonymous link. The branch’s own tablet has a kiosk link without this limit."),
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
    def ends_at(self) -> datetime | None:
        if self.closes_on is None or self.closes_on == date.max:
            return None
        return timezone.make_aware(datetime.combine(self.closes_on + timedelta(days=1), time()))

    @property
    def takes_begun_forms(self) -> bool:
        """Whether it is open, or its last day ended less than an hour ago."""
        if self.ends_at and timedelta(0) <= timezone.now() - self.ends_at < GRACE:
            return not self.stopped and not self.period_is_closed
        return self.state == self.State.OPEN

    def takes_form(self, begun_at: datetime | None) -> bool:
        in_time = begun_at and self.ends_at and begun_at < self.ends_at
        return self.takes_begun_forms if in_time else self.state == self.State.OPEN

    @property
    def asks_shortfall(self) -> bool:
        return self.ask_shortfall and not self.questionnaire.for_weights

    @property
    def has_short_form(self) -> bool:
        """Whether its first page is a whole answer, to which the chains may be added."""
        return self.asks_shortfall and self.audience == Audience.CLIENTS

    @property
    def period_is_closed(self) -> bool:
        """Weights belong to no period's results, so closing one does not touch them."""
        codes = [self.period_id, *map(str, self.period.period.enclosing)]
        closed = ReportingPeriod.objects.filter(code__in=codes).exclude(closed_at=None)
        return not self.questionnaire.for_weights and closed.exists()

    @property
    def chains(self) -> list[str]:
        """The fields of a response that hold its chains."""
        return ["ranking"] if self.questionnaire.for_weights else ["expected", "perceived"]


class Poster(models.Model):
    """A branch's permanent links, for its poster and its tablet. They lead to whichever client campaign is open."""

    branch = models.OneToOneField(Branch, models.CASCADE, related_name="poster", verbose_name=_("branch"))
    token = models.CharField(max_length=32, unique=True, default=new_token, editable=False)
    kiosk_token = models.CharField(max_length=32, unique=True, default=new_token, editable=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.branch)

    @property
    def url(self) -> str:
        return settings.SITE_URL + reverse("surveys:branch", args=[self.token])

    @property
    def kiosk_url(self) -> str:
        return settings.SITE_URL + reverse("surveys:kiosk", args=[self.kiosk_token])


class BranchLink(models.Model):
    """A branch's part in a campaign among clients. Its own token was on the posters of release 1."""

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
    kiosk_until = models.DateTimeField(null=True, editable=False)
    """Set for a visit at the branch's tablet, which cannot be opened after this. Each saved step puts it off."""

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

    @property
    def is_finished(self) -> bool:
        """Whether there is nothing to add. After a short answer there are the chains."""
        return self.is_answered and not (self.campaign.has_short_form and not self.response.expected)
