"""Prints what an installation holds, before and after its queued work on faults is done."""

import json

from faultspan.runtime import set_up_django


def main():
    from django.apps import apps

    from faultspan.api.resources.events import EventSerializer
    from faultspan.events.models import Event, StoredFile
    from faultspan.jobs import running
    from faultspan.jobs.models import Job

    def snapshot():
        events = Event.with_merged.order_by("id")
        return {
            "events": EventSerializer(events, many=True).data,
            "records": [event.records.count() for event in events],
            "rows": {m._meta.db_table: m._base_manager.count() for m in apps.get_models()},
            "failed": list(Job.objects.filter(state="failed").values_list("name", "error")),
            "files_open": all(len(file.read()) == file.size for file in StoredFile.objects.all()),
        }

    before = snapshot()
    while job := running.claim(["faults", "bulk"], "test"):
        if error := running.run(job):
            raise error
    print(json.dumps([before, snapshot()], default=str))


if __name__ == "__main__":
    set_up_django()
    main()
