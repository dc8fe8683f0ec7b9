from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("events", "0002_grouping_by_content"),
        ("outages", "0002_observations_from_events"),
    ]

    operations = [
        migrations.RemoveField(
            model_name="event",
            name="line_state",
        ),
        migrations.RemoveField(
            model_name="event",
            name="line_state_confirmed",
        ),
    ]
