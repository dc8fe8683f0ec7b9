from django.apps.registry import Apps
from django.db import migrations, models


def pin_placed_records(apps: Apps, _: object) -> None:
    """People have acted on these events, so no late record may regroup them."""
    apps.get_model("events", "Record").objects.filter(state="placed").update(pinned=True)


class Migration(migrations.Migration):
    dependencies = [
        ("events", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="event",
            name="historical",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="record",
            name="excerpt_s",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="record",
            name="pick_s",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="record",
            name="pinned",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="record",
            name="signature",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.RunPython(pin_placed_records, migrations.RunPython.noop),
    ]
