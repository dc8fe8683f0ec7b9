"""Readers of lightning networks' lists of strokes. docs/lightning.md lists the formats."""

from ingest.strokes.finding import Found, find_lists
from ingest.strokes.reading import StrokeList, is_stroke_list, read_items, read_strokes
from ingest.strokes.rows import TooLarge

__all__ = [
    "Found",
    "StrokeList",
    "TooLarge",
    "find_lists",
    "is_stroke_list",
    "read_items",
    "read_strokes",
]
