import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("branches", "0002_history_and_provenance"),
        ("scoring", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Installation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "publishing",
                    models.CharField(
                        choices=[
                            ("at_once", "At once"),
                            ("unless_suspect", "When nothing is suspect"),
                            ("by_hand", "Only by hand"),
                        ],
                        default="unless_suspect",
                        max_length=20,
                        verbose_name="results are published",
                    ),
                ),
                (
                    "offers_publishing",
                    models.BooleanField(default=False, help_text="It was upgraded, and nobody has chosen since."),
                ),
                (
                    "answers_wait_until",
                    models.DateTimeField(help_text="No run that only follows answers starts earlier.", null=True),
                ),
            ],
            options={
                "verbose_name": "publishing",
                "verbose_name_plural": "publishing",
                "default_permissions": ["change"],
            },
        ),
        migrations.CreateModel(
            name="Roster",
            fields=[
                ("digest", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("regions", models.JSONField(help_text="The key, code and name of each.")),
                ("figures", models.JSONField(help_text="By code, the English and the Ukrainian name.")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="methodology",
            name="effective_from",
            field=models.CharField(
                blank=True, help_text="Blank for all periods.", max_length=7, verbose_name="holds from"
            ),
        ),
        migrations.AddField(
            model_name="methodology",
            name="skipped",
            field=models.ManyToManyField(
                help_text="Those closed when it was saved.", related_name="+", to="branches.reportingperiod"
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="follows_answers",
            field=models.BooleanField(default=False, help_text="Nothing but single answers has queued it."),
        ),
        migrations.AddField(
            model_name="run",
            name="merged",
            field=models.JSONField(
                default=dict, help_text="By a survivor's key, its parts' score in the period before."
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="outcome",
            field=models.CharField(
                blank=True, help_text="A hash of its results. Release 1 stored none.", max_length=64
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="read_at",
            field=models.DateTimeField(help_text="When an analyst last opened it.", null=True),
        ),
        migrations.AddField(
            model_name="run",
            name="suspects",
            field=models.JSONField(default=list, help_text="Each has code, figure, value and reason."),
        ),
        migrations.CreateModel(
            name="Cause",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("method", models.CharField(max_length=30)),
                ("message", models.JSONField()),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="branches.reportingperiod"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Publication",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("method", models.CharField(max_length=30, verbose_name="method")),
                ("reasons", models.JSONField(default=list, help_text="Messages: why it restates.")),
                ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="published at")),
                ("awaits_mail", models.BooleanField(default=True)),
                (
                    "by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="published by",
                    ),
                ),
                (
                    "compared",
                    models.ManyToManyField(
                        help_text="Earlier periods, for changes and trends.", related_name="+", to="scoring.run"
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="publications",
                        to="branches.reportingperiod",
                        verbose_name="period",
                    ),
                ),
                (
                    "restates",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="scoring.publication",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="publications",
                        to="scoring.run",
                        verbose_name="run",
                    ),
                ),
                (
                    "roster",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="publications", to="scoring.roster"
                    ),
                ),
            ],
            options={
                "verbose_name": "publication",
                "verbose_name_plural": "publications",
                "ordering": ["-pk"],
                "default_permissions": ["add", "view"],
            },
        ),
        migrations.CreateModel(
            name="PublicationLetter",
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
                ("publications", models.ManyToManyField(related_name="+", to="scoring.publication")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "verbose_name": "mail about published results",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Ruling",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(choices=[("confirmed", "Confirmed"), ("not_peer", "Not a peer")], max_length=10),
                ),
                ("subject", models.CharField(max_length=10)),
                ("code", models.CharField(max_length=200)),
                (
                    "figure",
                    models.CharField(
                        blank=True, help_text="Blank if it is about the branch as a whole.", max_length=100
                    ),
                ),
                ("value", models.FloatField(null=True)),
                (
                    "ends_before",
                    models.DateField(help_text="One about a whole branch holds until then, or for good.", null=True),
                ),
                ("reason", models.CharField(max_length=500, verbose_name="reason")),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="branches.reportingperiod"
                    ),
                ),
            ],
            options={
                "verbose_name": "decision on a suspect",
                "verbose_name_plural": "decisions on suspects",
                "ordering": ["pk"],
                "default_permissions": ["add"],
            },
        ),
        migrations.CreateModel(
            name="Trial",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("method", models.CharField(max_length=30, verbose_name="method")),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("settings", models.JSONField(verbose_name="settings")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="created at")),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="created by",
                    ),
                ),
            ],
            options={
                "verbose_name": "trial methodology",
                "verbose_name_plural": "trial methodologies",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="TrialRun",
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
                    "standings",
                    models.JSONField(default=list, help_text="The code, audience, score and rank of each result."),
                ),
                ("notes", models.JSONField(default=list)),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="branches.reportingperiod"
                    ),
                ),
                (
                    "trial",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="runs", to="scoring.trial"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="RosterEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=10)),
                ("key", models.PositiveBigIntegerField()),
                ("code", models.CharField(max_length=200)),
                ("name", models.CharField(max_length=300)),
                ("region_key", models.PositiveBigIntegerField(null=True)),
                ("opened_on", models.DateField(null=True)),
                (
                    "closed_then",
                    models.DateField(help_text="Unless it was still open at the end of the period.", null=True),
                ),
                ("withdrawn", models.BooleanField()),
                (
                    "roster",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="entries",
                        to="scoring.roster",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("roster", "kind", "key"), name="one_entry_per_subject")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="trial",
            constraint=models.UniqueConstraint(fields=("method", "name"), name="one_trial_per_name"),
        ),
    ]
