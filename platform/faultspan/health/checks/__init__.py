"""Everything that is watched. A new check is a function that yields symptoms, and a row here."""

from faultspan.health.checks import processes, recorders, sources, storage
from faultspan.health.conf import GRACE_S
from faultspan.health.symptoms import Check
from faultspan.jobs.conf import SILENT_AFTER_S

CHECKS = (
    Check(
        "process",
        "Workers, scheduler and web server",
        processes.stopped_duties,
        patience_s=SILENT_AFTER_S,
        after_s=GRACE_S,
    ),
    Check("folder", "Watched folders", sources.lost_folders, patience_s=4),
    Check("stream", "PMU streams", sources.lost_streams, patience_s=10),
    Check("recorder", "Recorders that send regularly", recorders.silent_recorders, every_s=60),
    Check("terminal", "Records from every end", recorders.missing_ends, every_s=60),
    Check("inbox", "The inbox", storage.waiting_in_inbox, every_s=10),
    Check("disk", "Disk space", storage.low_disks, patience_s=10),
    Check("key", "Encryption keys", storage.missing_keys, every_s=30),
)
