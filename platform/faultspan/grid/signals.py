"""Sent inside the transaction that makes the change, with keyword arguments."""

from django.dispatch import Signal

#: ``lines``, each with its new revision, and ``user``
lines_saved = Signal()
#: ``line``, ``user``
line_deleted = Signal()
