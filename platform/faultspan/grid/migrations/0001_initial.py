import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Line",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("nominal_kv", models.FloatField()),
                ("frequency_hz", models.FloatField()),
                ("rotation", models.CharField(default="ABC", max_length=3)),
                ("tolerances", models.JSONField(default=dict)),
                ("length_km", models.FloatField()),
                ("tower_count", models.PositiveIntegerField(default=0)),
                ("route", models.JSONField(default=list)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "updated_at",
                    models.DateTimeField(db_index=True, default=django.utils.timezone.now),
                ),
                ("deleted_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="LineRevision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("snapshot", models.JSONField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("note", models.TextField(blank=True)),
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
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revisions",
                        to="grid.line",
                    ),
                ),
            ],
            options={
                "ordering": ["-number"],
            },
        ),
        migrations.AddField(
            model_name="line",
            name="revision",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="grid.linerevision",
            ),
        ),
        migrations.CreateModel(
            name="Section",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                ("name", models.CharField(max_length=200)),
                ("from_node", models.CharField(max_length=200)),
                ("to_node", models.CharField(max_length=200)),
                ("kind", models.CharField(default="overhead", max_length=10)),
                ("length_km", models.FloatField()),
                ("r1_ohm_per_km", models.FloatField()),
                ("x1_ohm_per_km", models.FloatField()),
                ("r0_ohm_per_km", models.FloatField()),
                ("x0_ohm_per_km", models.FloatField()),
                ("b1_us_per_km", models.FloatField(blank=True, null=True)),
                ("b0_us_per_km", models.FloatField(blank=True, null=True)),
                ("r_abc_ohm_per_km", models.JSONField(blank=True, null=True)),
                ("x_abc_ohm_per_km", models.JSONField(blank=True, null=True)),
                ("b_abc_us_per_km", models.JSONField(blank=True, null=True)),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sections",
                        to="grid.line",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="Mutual",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("other_line", models.CharField(max_length=200)),
                ("r0m_ohm_per_km", models.FloatField()),
                ("x0m_ohm_per_km", models.FloatField()),
                ("same_buses", models.BooleanField(default=False)),
                ("from_km", models.FloatField(default=0)),
                ("to_km", models.FloatField(blank=True, null=True)),
                (
                    "section",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="mutuals",
                        to="grid.section",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Tap",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("node", models.CharField(max_length=200)),
                ("rating_mva", models.FloatField()),
                ("winding", models.CharField(default="delta", max_length=20)),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="taps",
                        to="grid.line",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Terminal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                ("name", models.CharField(max_length=200)),
                ("name_key", models.TextField(db_index=True)),
                ("source_r1_ohm", models.FloatField(blank=True, null=True)),
                ("source_x1_ohm", models.FloatField(blank=True, null=True)),
                ("source_r0_ohm", models.FloatField(blank=True, null=True)),
                ("source_x0_ohm", models.FloatField(blank=True, null=True)),
                ("capacitor_xc_ohm", models.FloatField(blank=True, null=True)),
                ("capacitor_voltage_measured", models.CharField(blank=True, max_length=10)),
                ("reactor_mvar", models.FloatField(blank=True, null=True)),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="terminals",
                        to="grid.line",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="Recorder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                ("station", models.CharField(blank=True, max_length=200)),
                ("station_key", models.TextField(db_index=True)),
                ("device", models.CharField(blank=True, max_length=200)),
                ("clock", models.CharField(default="unknown", max_length=10)),
                ("channels", models.JSONField(default=dict)),
                ("time_zone", models.CharField(blank=True, max_length=64)),
                ("ct_ratio", models.FloatField(blank=True, null=True)),
                ("vt_ratio", models.FloatField(blank=True, null=True)),
                ("remembered", models.BooleanField(default=False)),
                (
                    "terminal",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="recorders",
                        to="grid.terminal",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="Tower",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField()),
                ("structure", models.CharField(max_length=200)),
                ("latitude", models.FloatField(blank=True, null=True)),
                ("longitude", models.FloatField(blank=True, null=True)),
                ("span_km", models.FloatField(blank=True, null=True)),
                ("section_km", models.FloatField(blank=True, null=True)),
                ("access_notes", models.TextField(blank=True)),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="towers",
                        to="grid.line",
                    ),
                ),
                (
                    "section",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="towers",
                        to="grid.section",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.AddConstraint(
            model_name="linerevision",
            constraint=models.UniqueConstraint(
                models.F("line"), models.F("number"), name="one_revision_per_number"
            ),
        ),
        migrations.AddConstraint(
            model_name="line",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("name"),
                condition=models.Q(("deleted_at", None)),
                name="one_live_line_per_name",
            ),
        ),
    ]
