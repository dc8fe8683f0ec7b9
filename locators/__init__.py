"""The physics: arrays in, frozen dataclasses out. No files and no Django."""
