"""Sent inside the transaction, with ``LineState`` as the sender: write rows, use no network."""

from django.dispatch import Signal

#: state, before (its earlier value). Both are ``out`` if a line thought to be out tripped anew.
state_changed = Signal()
