"""Sent inside the transaction that makes the change, with the event's row locked.

A receiver writes rows or enqueues jobs, which then commit or roll back with the change. It must
not use the network. All arguments are keywords.
"""

from django.dispatch import Signal

#: ``event``, ``location``: the event's first location whose status is ``located``.
event_located = Signal()
#: ``event``, ``location``, ``previous``, ``moved``: each location after that one.
event_revised = Signal()
#: ``kept``, ``merged``, ``user``: move whatever points at ``merged`` over to ``kept``.
events_merged = Signal()
#: ``event``, ``user``
event_closed = Signal()
#: ``event``, ``location``, ``previous`` (or None): every location, whatever its status.
location_added = Signal()
#: ``event``, ``user`` (None if a later shot onto its fault reopened it)
event_reopened = Signal()
#: ``event``, ``new``, ``user`` (None if grouping did it): ``new`` took some of ``event``'s records.
event_split = Signal()
#: ``event``, ``user`` (or None): a historical event has turned out to be news.
event_made_live = Signal()
#: ``line``, ``observations``, ``withdrawn``: what records say of the line's state, in place of what
#: they said before, and the ids of those that have left it. The line is locked, not an event.
line_observed = Signal()
#: ``file``, ``alone``: it is, or holds, a list of lightning strokes. If ``alone``, it holds no
#: record, and the receiver settles its state.
strokes_received = Signal()
#: ``event``: a receiver returns the ``Strokes`` around it, or None. Sent outside any transaction.
strokes_wanted = Signal()
