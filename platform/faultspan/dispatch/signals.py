"""Sent inside the transaction, with ``Order`` as the sender: write rows, use no network."""

from django.dispatch import Signal

#: order
dispatched = Signal()
#: order, which is newly en route, on site or nothing found
advanced = Signal()
#: order, previous (None if the fault had no location yet), location
moved = Signal()
#: order, finding; sent again when the report is corrected
found = Signal()
#: order, which is closed or cancelled
closed = Signal()
