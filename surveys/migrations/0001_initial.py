import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import surveys.models.campaigns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("branches", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Campaign",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(help_text="Respondents see it as the title.", max_length=200, verbose_name="name"),
                ),
                (
                    "audience",
                    models.CharField(
                        choices=[("experts", "Experts"), ("clients", "Clients")],
                        default="experts",
                        max_length=10,
                        verbose_name="audience",
                    ),
                ),
                ("opens_on", models.DateField(default=django.utils.timezone.localdate, verbose_name="first day")),
                ("closes_on", models.DateField(blank=True, null=True, verbose_name="last day")),
                (
                    "stopped",
                    models.BooleanField(
                        default=False, help_text="Links take no answers, whatever the dates.", verbose_name="stopped"
                    ),
                ),
                ("ask_profile", models.BooleanField(default=True, verbose_name="ask about the respondent")),
                ("ask_warm_up", models.BooleanField(default=True, verbose_name="start with a warm-up on the criteria")),
                (
                    "remind_after_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        default=7,
                        help_text="Whoever has not answered this long after the invitation gets one reminder. Leave empty for none.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="remind after, days",
                    ),
                ),
                (
                    "device_limit",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="For each anonymous link. Raise it if clients answer on the branch’s own tablet.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10000),
                        ],
                        verbose_name="answers from one device in a day",
                    ),
                ),
                (
                    "network_limit",
                    models.PositiveSmallIntegerField(
                        default=30,
                        help_text="For each anonymous link. A day allows four times as many.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10000),
                        ],
                        verbose_name="answers from one network in an hour",
                    ),
                ),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created at"),
                ),
                (
                    "branch",
                    models.ForeignKey(
                        blank=True,
                        help_text="Leave empty for the whole bank: each expert or link may then have a branch of its own.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="campaigns",
                        to="branches.branch",
                        verbose_name="branch",
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="campaigns",
                        to="branches.reportingperiod",
                        verbose_name="period",
                    ),
                ),
            ],
            options={
                "verbose_name": "campaign",
                "verbose_name_plural": "campaigns",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="BranchLink",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "token",
                    models.CharField(
                        default=surveys.models.campaigns.new_token, editable=False, max_length=32, unique=True
                    ),
                ),
                (
                    "branch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="branches.branch",
                        verbose_name="branch",
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="links",
                        to="surveys.campaign",
                        verbose_name="campaign",
                    ),
                ),
            ],
            options={
                "verbose_name": "anonymous link",
                "verbose_name_plural": "anonymous links",
                "ordering": ["branch__name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "token",
                    models.CharField(
                        default=surveys.models.campaigns.new_token, editable=False, max_length=32, unique=True
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="full name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email")),
                (
                    "language",
                    models.CharField(
                        blank=True, choices=surveys.models.campaigns.languages, max_length=10, verbose_name="language"
                    ),
                ),
                (
                    "weight",
                    models.FloatField(
                        default=1,
                        help_text="An expert of weight 2 counts as two of weight 1.",
                        validators=[
                            django.core.validators.MinValueValidator(0.0001),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="weight",
                    ),
                ),
                ("draft", models.JSONField(default=dict, editable=False)),
                ("started_at", models.DateTimeField(editable=False, null=True, verbose_name="started at")),
                ("device", models.CharField(blank=True, editable=False, max_length=64)),
                ("network", models.CharField(blank=True, editable=False, max_length=64)),
                (
                    "branch",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="branches.branch",
                        verbose_name="branch",
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="invitations",
                        to="surveys.campaign",
                        verbose_name="campaign",
                    ),
                ),
                (
                    "link",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="visits",
                        to="surveys.branchlink",
                    ),
                ),
            ],
            options={
                "verbose_name": "invitation",
                "verbose_name_plural": "invitations",
                "ordering": ["name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Letter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("succeeded", "Done"),
                            ("refused", "Refused"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="queued",
                        editable=False,
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("progress", models.FloatField(default=0, editable=False, verbose_name="progress")),
                ("attempts", models.PositiveSmallIntegerField(default=0, editable=False, verbose_name="attempts")),
                ("error", models.JSONField(editable=False, null=True, verbose_name="reason")),
                ("claim", models.UUIDField(editable=False, null=True)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created at"),
                ),
                ("due_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("started_at", models.DateTimeField(editable=False, null=True, verbose_name="started at")),
                ("beat_at", models.DateTimeField(editable=False, null=True)),
                ("finished_at", models.DateTimeField(editable=False, null=True, verbose_name="finished at")),
                (
                    "kind",
                    models.CharField(choices=[("invitation", "Invitation"), ("reminder", "Reminder")], max_length=10),
                ),
                (
                    "invitation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="letters", to="surveys.invitation"
                    ),
                ),
            ],
            options={
                "verbose_name": "letter",
                "verbose_name_plural": "letters",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Questionnaire",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name_en", models.CharField(max_length=200, verbose_name="English name")),
                ("name_uk", models.CharField(blank=True, max_length=200, verbose_name="Ukrainian name")),
                (
                    "purpose",
                    models.CharField(
                        choices=[("quality", "Service quality"), ("weights", "Weights from experts")],
                        default="quality",
                        editable=False,
                        max_length=10,
                        verbose_name="purpose",
                    ),
                ),
                ("target", models.CharField(blank=True, editable=False, max_length=100)),
                ("shipped_as", models.CharField(blank=True, editable=False, max_length=20)),
                (
                    "min_share",
                    models.FloatField(
                        default=0.5,
                        help_text="The share of the indicators that a chain must hold: 0.5 is half.",
                        validators=[
                            django.core.validators.MinValueValidator(0.01),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="minimum share",
                    ),
                ),
                (
                    "step_base",
                    models.FloatField(
                        default=2,
                        help_text="How many times stronger each sign is than the one before. With 2, ≥ counts 1, > 2 and >> 4.",
                        validators=[
                            django.core.validators.MinValueValidator(1.1),
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="step base",
                    ),
                ),
            ],
            options={
                "verbose_name": "questionnaire",
                "verbose_name_plural": "questionnaires",
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("shipped_as", ""), _negated=True),
                        fields=("shipped_as",),
                        name="questionnaire_shipped_once",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Indicator",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name_en", models.CharField(max_length=200, verbose_name="English name")),
                ("name_uk", models.CharField(blank=True, max_length=200, verbose_name="Ukrainian name")),
                (
                    "code",
                    models.CharField(
                        max_length=6,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{1,3}[0-9]{0,3}$", "Use up to three Latin capitals and a number, such as Z1."
                            )
                        ],
                        verbose_name="code",
                    ),
                ),
                ("definition_en", models.CharField(blank=True, max_length=500, verbose_name="English definition")),
                ("definition_uk", models.CharField(blank=True, max_length=500, verbose_name="Ukrainian definition")),
                ("key", models.CharField(blank=True, editable=False, max_length=200)),
                (
                    "questionnaire",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="indicators",
                        to="surveys.questionnaire",
                    ),
                ),
            ],
            options={
                "verbose_name": "indicator",
                "verbose_name_plural": "indicators",
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Criterion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name_en", models.CharField(max_length=200, verbose_name="English name")),
                ("name_uk", models.CharField(blank=True, max_length=200, verbose_name="Ukrainian name")),
                (
                    "code",
                    models.CharField(
                        max_length=6,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{1,3}[0-9]{0,3}$", "Use up to three Latin capitals and a number, such as Z1."
                            )
                        ],
                        verbose_name="code",
                    ),
                ),
                ("definition_en", models.CharField(blank=True, max_length=500, verbose_name="English definition")),
                ("definition_uk", models.CharField(blank=True, max_length=500, verbose_name="Ukrainian definition")),
                ("key", models.CharField(blank=True, editable=False, max_length=200)),
                (
                    "indicator_codes",
                    models.CharField(
                        help_text="Their codes, such as Z1 Z2 Z3. One may be in several criteria.",
                        max_length=700,
                        verbose_name="indicators",
                    ),
                ),
                (
                    "questionnaire",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="criteria", to="surveys.questionnaire"
                    ),
                ),
            ],
            options={
                "verbose_name": "criterion",
                "verbose_name_plural": "criteria",
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="campaign",
            name="questionnaire",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="campaigns",
                to="surveys.questionnaire",
                verbose_name="questionnaire",
            ),
        ),
        migrations.CreateModel(
            name="Response",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("invitation", "Personal link"),
                            ("anonymous", "Anonymous link"),
                            ("import", "Import"),
                            ("api", "API"),
                        ],
                        max_length=10,
                        verbose_name="source",
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=200, verbose_name="form number")),
                ("weight", models.FloatField(default=1, verbose_name="weight")),
                ("expected", models.TextField(blank=True, verbose_name="expected service")),
                ("perceived", models.TextField(blank=True, verbose_name="perceived service")),
                ("warm_up", models.TextField(blank=True, verbose_name="warm-up")),
                ("ranking", models.TextField(blank=True, verbose_name="order of importance")),
                ("profile", models.JSONField(default=dict, verbose_name="about the respondent")),
                ("submitted_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="received at")),
                ("excluded_at", models.DateTimeField(null=True, verbose_name="excluded at")),
                ("exclusion_reason", models.CharField(blank=True, max_length=500, verbose_name="reason for exclusion")),
                ("erased_at", models.DateTimeField(null=True, verbose_name="personal details erased at")),
                (
                    "branch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="branches.branch",
                        verbose_name="branch",
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="responses",
                        to="surveys.campaign",
                        verbose_name="campaign",
                    ),
                ),
                (
                    "invitation",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="response",
                        to="surveys.invitation",
                    ),
                ),
            ],
            options={
                "verbose_name": "answer",
                "verbose_name_plural": "answers",
                "ordering": ["-pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="branchlink",
            constraint=models.UniqueConstraint(fields=("campaign", "branch"), name="one_link_for_a_branch"),
        ),
        migrations.AddConstraint(
            model_name="invitation",
            constraint=models.CheckConstraint(condition=models.Q(("weight__gt", 0)), name="invitation_weight_positive"),
        ),
        migrations.AddConstraint(
            model_name="letter",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["queued", "running"])),
                fields=("invitation",),
                name="one_letter_on_its_way",
            ),
        ),
        migrations.AddConstraint(
            model_name="campaign",
            constraint=models.CheckConstraint(
                condition=models.Q(("closes_on__gte", models.F("opens_on"))),
                name="campaign_closes_after_opening",
                violation_error_message="The last day cannot be before the first.",
            ),
        ),
        migrations.AddIndex(
            model_name="response",
            index=models.Index(fields=["campaign", "reference"], name="response_by_reference"),
        ),
        migrations.AddConstraint(
            model_name="response",
            constraint=models.CheckConstraint(condition=models.Q(("weight__gt", 0)), name="response_weight_positive"),
        ),
        migrations.AddConstraint(
            model_name="response",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("excluded_at", None), models.Q(("exclusion_reason", ""), _negated=True), _connector="OR"
                ),
                name="exclusion_has_a_reason",
            ),
        ),
    ]
