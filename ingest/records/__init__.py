"""Readers of relay, recorder and PMU files. docs/record-formats.md lists the formats."""

from ingest.records.channels import circuit_name
from ingest.records.errors import MissingCompanion, UnknownFormat
from ingest.records.reading import read_records
from ingest.records.sets import companion_key, group_files, load_with_companions

__all__ = [
    "MissingCompanion",
    "UnknownFormat",
    "circuit_name",
    "companion_key",
    "group_files",
    "load_with_companions",
    "read_records",
]
