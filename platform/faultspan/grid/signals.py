"""Sent inside the transaction that makes the change, with keyword arguments."""

from django.dispatch import Signal

#: ``line``, ``revision``, ``user``
line_saved = Signal()
#: ``line``, ``user``
line_deleted = Signal()
