"""Bytes in, the physics' objects out. No Django."""
