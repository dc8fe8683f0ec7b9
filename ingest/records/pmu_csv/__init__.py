"""Phasors exported from a historian or concentrator as a table."""

from ingest.records.pmu_csv.reader import detect, read
from ingest.records.pmu_csv.writer import write_pmu_csv

__all__ = ["detect", "read", "write_pmu_csv"]
