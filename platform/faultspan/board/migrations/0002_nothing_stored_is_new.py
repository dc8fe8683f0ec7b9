"""Faults that were open before there were acknowledgements have been seen, by nobody named."""

from typing import Any

from django.db import migrations


def acknowledge(apps: Any, schema_editor: Any) -> None:
    seen = apps.get_model("board", "Acknowledgement")
    events = apps.get_model("events", "Event")._base_manager.filter(closed_at=None)
    rows = [seen(event_id=pk, location_id=at) for pk, at in events.values_list("pk", "location")]
    seen.objects.bulk_create(rows, batch_size=500)


class Migration(migrations.Migration):
    dependencies = [("board", "0001_initial")]

    operations = [migrations.RunPython(acknowledge, migrations.RunPython.noop)]
