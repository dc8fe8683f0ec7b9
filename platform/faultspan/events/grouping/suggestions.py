"""Offers to merge events that look like one fault, where the waveforms do not prove it."""

from collections.abc import Collection, Iterable

from faultspan.events.models import MergeSuggestion


def offer(pairs: Iterable[tuple[int, int]], among: Collection[int]) -> None:
    """Make these the offers that stand among some events. One that was declined stays declined."""
    if len(among) < 2:
        return
    wanted = {(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]}
    for known in MergeSuggestion.objects.filter(event__in=among, other__in=among):
        if (pair := (known.event_id, known.other_id)) not in wanted and not known.dismissed:
            known.delete()
        wanted.discard(pair)
    for older, newer in sorted(wanted):
        MergeSuggestion.objects.create(event_id=older, other_id=newer)
