import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("grid", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.BigIntegerField(null=True, unique=True)),
                ("kind", models.CharField(max_length=20)),
                ("object_id", models.CharField(max_length=60)),
                ("action", models.CharField(max_length=20)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="StoredFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=500)),
                ("stem", models.CharField(db_index=True, max_length=500)),
                ("bundle", models.BigIntegerField(db_index=True, null=True)),
                ("sha256", models.CharField(db_index=True, max_length=64)),
                ("size", models.PositiveBigIntegerField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("waiting", "Waiting for a companion file"),
                            ("read", "Read"),
                            ("duplicate", "Already received"),
                            ("unreadable", "Unreadable"),
                            ("dismissed", "Dismissed"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=12,
                    ),
                ),
                ("cause", models.TextField(blank=True)),
                ("received_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True)),
                ("occurred_at", models.DateTimeField(db_index=True)),
                ("ticket", models.CharField(blank=True, db_index=True, max_length=100)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("located", "Located"),
                            ("not_on_line", "Not on the line"),
                            ("undetermined", "Undetermined"),
                        ],
                        default="pending",
                        max_length=12,
                    ),
                ),
                ("fault_type", models.CharField(blank=True, max_length=3)),
                (
                    "line_state",
                    models.CharField(
                        choices=[
                            ("in_service", "In service"),
                            ("out", "Out"),
                            ("unknown", "Unknown"),
                        ],
                        default="unknown",
                        max_length=10,
                    ),
                ),
                ("line_state_confirmed", models.BooleanField(default=False)),
                ("locating", models.BooleanField(default=False)),
                ("request_number", models.PositiveIntegerField(default=0)),
                ("request_reason", models.TextField(blank=True)),
                ("closed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "created_at",
                    models.DateTimeField(db_index=True, default=django.utils.timezone.now),
                ),
                ("updated_at", models.DateTimeField(auto_now=True, db_index=True)),
                (
                    "line",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="grid.line",
                    ),
                ),
                (
                    "merged_into",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="events.event",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-occurred_at", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Location",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("result", models.JSONField()),
                ("software_version", models.CharField(max_length=40)),
                ("inputs", models.JSONField(default=list)),
                (
                    "origin",
                    models.CharField(
                        choices=[("records", "From records"), ("manual", "Entered by hand")],
                        default="records",
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="locations",
                        to="events.event",
                    ),
                ),
                (
                    "line_revision",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.linerevision",
                    ),
                ),
            ],
            options={
                "ordering": ["-number"],
            },
        ),
        migrations.AddField(
            model_name="event",
            name="location",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="events.location",
            ),
        ),
        migrations.CreateModel(
            name="MergeSuggestion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("dismissed", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="events.event",
                    ),
                ),
                (
                    "other",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="events.event",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sources", models.JSONField(default=dict)),
                ("index", models.PositiveIntegerField(default=0)),
                ("fingerprint", models.CharField(max_length=64)),
                ("part", models.PositiveSmallIntegerField(default=0)),
                ("spare", models.BooleanField(default=False)),
                ("circuit", models.TextField(blank=True)),
                ("name", models.CharField(max_length=500)),
                ("station", models.CharField(blank=True, max_length=200)),
                ("station_key", models.TextField(blank=True)),
                ("device", models.CharField(blank=True, max_length=200)),
                ("kind", models.CharField(default="waveform", max_length=10)),
                ("samples", models.PositiveIntegerField(default=0)),
                ("duration_s", models.FloatField(default=0)),
                ("stated_start", models.CharField(max_length=40)),
                ("started_at", models.DateTimeField()),
                ("disturbance_at", models.DateTimeField(db_index=True)),
                ("inception_s", models.FloatField(blank=True, null=True)),
                ("load_mw", models.FloatField(blank=True, null=True)),
                ("relay", models.JSONField(blank=True, null=True)),
                ("warnings", models.JSONField(default=list)),
                ("doubts", models.JSONField(default=list)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("placed", "Placed"),
                            ("unmatched", "Terminal unknown"),
                            ("unmapped", "Channels unknown"),
                            ("dismissed", "Dismissed"),
                        ],
                        db_index=True,
                        default="unmatched",
                        max_length=12,
                    ),
                ),
                ("cause", models.TextField(blank=True)),
                ("chosen", models.JSONField(default=dict)),
                ("left_out", models.BooleanField(default=False)),
                ("window_from_s", models.FloatField(blank=True, null=True)),
                ("window_to_s", models.FloatField(blank=True, null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "event",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="records",
                        to="events.event",
                    ),
                ),
                (
                    "terminal",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="records",
                        to="grid.terminal",
                    ),
                ),
                ("files", models.ManyToManyField(related_name="records", to="events.storedfile")),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="location",
            name="records",
            field=models.ManyToManyField(related_name="locations", to="events.record"),
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True)),
                ("source", models.CharField(max_length=300)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "terminal",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="grid.terminal",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="storedfile",
            name="upload",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="files",
                to="events.upload",
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(
                fields=["line", "occurred_at"], name="events_even_line_id_3a102d_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(
                condition=models.Q(("closed_at", None)),
                fields=["occurred_at"],
                name="unclosed_events",
            ),
        ),
        migrations.AddConstraint(
            model_name="mergesuggestion",
            constraint=models.UniqueConstraint(
                models.F("event"), models.F("other"), name="one_suggestion_per_pair"
            ),
        ),
        migrations.AddConstraint(
            model_name="location",
            constraint=models.UniqueConstraint(
                models.F("event"), models.F("number"), name="one_location_per_number"
            ),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.UniqueConstraint(
                models.F("fingerprint"), models.F("part"), name="one_record_per_circuit"
            ),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("event__isnull", False), ("state", "placed")),
                    models.Q(models.Q(("state", "placed"), _negated=True), ("event__isnull", True)),
                    _connector="OR",
                ),
                name="in_an_event_or_in_the_inbox",
            ),
        ),
    ]
