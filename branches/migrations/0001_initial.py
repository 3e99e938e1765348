import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import branches.models.alphabet


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contenttypes", "0002_remove_content_type_name"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Bank",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        help_text="As it stands in your reports.", max_length=200, unique=True, verbose_name="code"
                    ),
                ),
                ("name", models.CharField(max_length=300, verbose_name="name")),
                (
                    "withdrawn",
                    models.BooleanField(
                        default=False,
                        help_text="Added by mistake, so no figures are expected. Undoing the upload that added it sets this.",
                        verbose_name="withdrawn",
                    ),
                ),
            ],
            options={
                "verbose_name": "bank",
                "verbose_name_plural": "banks",
                "ordering": [branches.models.alphabet.Alphabetical("name"), "code"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Figure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=100, unique=True, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="English name")),
                ("name_uk", models.CharField(blank=True, max_length=200, verbose_name="Ukrainian name")),
                (
                    "aliases",
                    models.TextField(
                        blank=True, help_text="One on each line, in any language.", verbose_name="other headers"
                    ),
                ),
                (
                    "subject",
                    models.CharField(
                        choices=[("branch", "Branch reports"), ("region", "Market figures"), ("bank", "Bank balances")],
                        default="branch",
                        max_length=10,
                        verbose_name="found in",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[("money", "money"), ("count", "count"), ("ratio", "ratio")],
                        default="money",
                        max_length=10,
                        verbose_name="unit",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("stock", "stock: averaged over quarters"), ("flow", "flow: summed over quarters")],
                        default="flow",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
            ],
            options={
                "verbose_name": "figure",
                "verbose_name_plural": "figures",
                "ordering": ["subject", "code"],
            },
        ),
        migrations.CreateModel(
            name="Original",
            fields=[
                ("checksum", models.CharField(help_text="SHA-256", max_length=64, primary_key=True, serialize=False)),
                ("content", models.BinaryField()),
            ],
            options={
                "verbose_name": "original file",
                "verbose_name_plural": "original files",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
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
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("size", models.PositiveBigIntegerField(verbose_name="size")),
                (
                    "period",
                    models.CharField(
                        blank=True, help_text="For the rows that name none.", max_length=7, verbose_name="period"
                    ),
                ),
                ("profile", models.JSONField(default=dict)),
                ("profile_name", models.CharField(blank=True, max_length=100, verbose_name="profile")),
                (
                    "matches",
                    models.JSONField(
                        default=dict, help_text="By subject: a label in the file, and the code that it means."
                    ),
                ),
                (
                    "new_figures",
                    models.JSONField(default=list, help_text="Added to the catalogue when the file is applied."),
                ),
                ("create_figures", models.BooleanField(default=False)),
                ("create_branches", models.BooleanField(default=False)),
                (
                    "keep_details",
                    models.BooleanField(default=False, help_text="Only fill in blank names, regions and dates."),
                ),
                (
                    "verdict",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("checking", "Checking"),
                            ("needs_answers", "Needs your answers"),
                            ("refused", "Refused"),
                            ("ready", "Ready to apply"),
                            ("applying", "Applying"),
                            ("applied", "Applied"),
                            ("undone", "Undone"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "digest",
                    models.CharField(
                        blank=True, help_text="Of everything that applying it would change.", max_length=64
                    ),
                ),
                (
                    "subject",
                    models.CharField(
                        blank=True,
                        choices=[("branch", "Branch reports"), ("region", "Market figures"), ("bank", "Bank balances")],
                        max_length=10,
                        verbose_name="contents",
                    ),
                ),
                ("periods", models.JSONField(default=list, verbose_name="periods")),
                ("figures", models.JSONField(default=list)),
                (
                    "details",
                    models.JSONField(default=list, help_text="Which of name, region and opened_on the file gives."),
                ),
                ("rows", models.PositiveIntegerField(default=0, verbose_name="rows")),
                ("apply", models.BooleanField(default=False, help_text="Apply it if the check finds no fault.")),
                (
                    "approved",
                    models.CharField(blank=True, help_text="The digest that the analyst saw, if any.", max_length=64),
                ),
                ("applied_at", models.DateTimeField(null=True, verbose_name="applied at")),
                ("undone_at", models.DateTimeField(null=True, verbose_name="undone at")),
                (
                    "applied_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="applied by",
                    ),
                ),
                (
                    "original",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="uploads", to="branches.original"
                    ),
                ),
                (
                    "undone_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="undone by",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="uploaded by",
                    ),
                ),
            ],
            options={
                "verbose_name": "upload",
                "verbose_name_plural": "uploads",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Region",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        help_text="As it stands in your reports.", max_length=200, unique=True, verbose_name="code"
                    ),
                ),
                ("name", models.CharField(max_length=300, verbose_name="name")),
            ],
            options={
                "verbose_name": "region",
                "verbose_name_plural": "regions",
                "ordering": [branches.models.alphabet.Alphabetical("name"), "code"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="SavedProfile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True, verbose_name="name")),
                (
                    "rules",
                    models.JSONField(
                        editable=False, help_text="Null while a built-in profile is unchanged.", null=True
                    ),
                ),
                ("matches", models.JSONField(default=dict, editable=False, help_text="As on an upload.")),
                ("changed_at", models.DateTimeField(auto_now=True, verbose_name="changed at")),
            ],
            options={
                "verbose_name": "upload profile",
                "verbose_name_plural": "upload profiles",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Preview",
            fields=[
                (
                    "upload",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="branches.upload",
                    ),
                ),
                ("findings", models.JSONField()),
            ],
            options={
                "default_permissions": [],
            },
        ),
        migrations.CreateModel(
            name="Amendment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.PositiveBigIntegerField(help_text="Of a row of the upload's subject.")),
                ("field", models.CharField(max_length=20)),
                ("old", models.JSONField(null=True)),
                ("new", models.JSONField(null=True)),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="amendments", to="branches.upload"
                    ),
                ),
            ],
            options={
                "default_permissions": [],
            },
        ),
        migrations.CreateModel(
            name="Pulse",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("service", models.CharField(max_length=20)),
                ("host", models.CharField(max_length=255)),
                ("at", models.DateTimeField()),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("service", "host"), name="one_pulse_per_service_and_host")
                ],
            },
        ),
        migrations.CreateModel(
            name="Branch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        help_text="As it stands in your reports.", max_length=200, unique=True, verbose_name="code"
                    ),
                ),
                ("name", models.CharField(max_length=300, verbose_name="name")),
                (
                    "withdrawn",
                    models.BooleanField(
                        default=False,
                        help_text="Added by mistake, so no figures are expected. Undoing the upload that added it sets this.",
                        verbose_name="withdrawn",
                    ),
                ),
                ("opened_on", models.DateField(blank=True, null=True, verbose_name="opened on")),
                (
                    "closed_on",
                    models.DateField(
                        blank=True,
                        help_text="No figures are expected for periods that end after it.",
                        null=True,
                        verbose_name="closed on",
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="branches",
                        to="branches.region",
                        verbose_name="region",
                    ),
                ),
            ],
            options={
                "verbose_name": "branch",
                "verbose_name_plural": "branches",
                "ordering": [branches.models.alphabet.Alphabetical("name"), "code"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ReportingPeriod",
            fields=[
                ("code", models.CharField(max_length=7, primary_key=True, serialize=False, verbose_name="period")),
                ("starts_on", models.DateField(editable=False, verbose_name="first day")),
                ("ends_on", models.DateField(editable=False, verbose_name="last day")),
                ("closed_at", models.DateTimeField(editable=False, null=True, verbose_name="closed at")),
                (
                    "closed_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="closed by",
                    ),
                ),
            ],
            options={
                "verbose_name": "period",
                "verbose_name_plural": "periods",
                "ordering": ["-ends_on", "-starts_on"],
            },
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("figures", models.JSONField(help_text="Figure code to number. A missing figure has no key.")),
                (
                    "bank",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="branches.bank",
                    ),
                ),
                (
                    "branch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="branches.branch",
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="branches.region",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="reports", to="branches.upload"
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="branches.reportingperiod",
                    ),
                ),
            ],
            options={
                "verbose_name": "report",
                "verbose_name_plural": "reports",
            },
        ),
        migrations.CreateModel(
            name="Scope",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("whole_network", models.BooleanField(default=False, verbose_name="whole network")),
                ("branches", models.ManyToManyField(blank=True, to="branches.branch", verbose_name="branches")),
                ("regions", models.ManyToManyField(blank=True, to="branches.region", verbose_name="regions")),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="scope",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "visible branches",
                "verbose_name_plural": "visible branches",
                "permissions": [("view_network", "Can see the whole network")],
            },
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="purpose")),
                ("prefix", models.CharField(editable=False, max_length=12, verbose_name="begins with")),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created at"),
                ),
                ("used_at", models.DateTimeField(editable=False, null=True, verbose_name="last used at")),
                ("revoked_at", models.DateTimeField(editable=False, null=True, verbose_name="revoked at")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "API token",
                "verbose_name_plural": "API tokens",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now, verbose_name="when")),
                ("target_key", models.CharField(max_length=200)),
                ("target_name", models.CharField(max_length=300, verbose_name="what")),
                ("message", models.JSONField(verbose_name="change")),
                (
                    "by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="who",
                    ),
                ),
                (
                    "target_type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contenttypes.contenttype"
                    ),
                ),
            ],
            options={
                "verbose_name": "change",
                "verbose_name_plural": "changes",
                "ordering": ["-pk"],
                "default_permissions": ["view"],
                "indexes": [models.Index(fields=["target_type", "target_key"], name="branches_ch_target__1e6d27_idx")],
            },
        ),
        migrations.CreateModel(
            name="Receipt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=200)),
                ("fingerprint", models.CharField(max_length=64)),
                ("status", models.PositiveSmallIntegerField(null=True)),
                ("body", models.JSONField(null=True)),
                ("location", models.CharField(blank=True, max_length=500)),
                ("created_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.UniqueConstraint(fields=("user", "key"), name="one_receipt_per_key")],
            },
        ),
        migrations.AddConstraint(
            model_name="branch",
            constraint=models.CheckConstraint(
                condition=models.Q(("closed_on__gte", models.F("opened_on"))),
                name="branch_closes_after_opening",
                violation_error_message="A branch cannot close before it opens.",
            ),
        ),
        migrations.AddConstraint(
            model_name="report",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("bank", None), ("branch__isnull", False), ("region", None)),
                    models.Q(("bank", None), ("branch", None), ("region__isnull", False)),
                    models.Q(("bank__isnull", False), ("branch", None), ("region", None)),
                    _connector="OR",
                ),
                name="report_has_one_subject",
            ),
        ),
    ]
