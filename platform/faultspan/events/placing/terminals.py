"""Putting each record of a recording into an event, or into the inbox with a cause."""

from collections.abc import Mapping

from django.db import transaction

from faultspan.database import lock, storable
from faultspan.events.files import save_record
from faultspan.events.grouping.regrouping import lock_line
from faultspan.events.models import Record
from faultspan.events.placing.claims import Claim, Plan, is_listed, plan_for
from faultspan.events.placing.moving import further_row, place, refresh
from faultspan.events.placing.twins import twin_of
from faultspan.events.samples import read_sources
from faultspan.grid.models import Terminal
from locators.record import Record as Samples

State = Record.State


def plan(
    records: list[Samples], recordings: Mapping[str, list[int]], sender: Terminal | None
) -> dict[str, Plan]:
    """Match each recording. Of a file with several stations, ``sender`` gets those it lists."""
    if sender and sender.line.deleted_at:
        sender = None
    several = len({record.station for record in records}) > 1
    return {
        fingerprint: plan_for(
            records,
            indices,
            sender if sender and (not several or is_listed(sender, records[indices[0]])) else None,
        )
        for fingerprint, indices in recordings.items()
    }


def place_again(fingerprint: str) -> None:
    """Match a recording's waiting records against the lines as they now are."""
    rows = Record.objects.filter(fingerprint=fingerprint)
    if (row := rows.unplaced().first()) is None:
        return
    indices = sorted(set(rows.values_list("index", flat=True)))
    sender = Terminal.objects.filter(pk__in=row.files.values("upload__terminal")).first()
    plans = plan(read_sources(row.sources), {fingerprint: indices}, sender)
    with transaction.atomic():
        lock(f"recording {fingerprint}")
        carry_out(plans, {fingerprint: list(rows.current())})


def carry_out(plans: Mapping[str, Plan], rows: Mapping[str, list[Record]]) -> None:
    """Apply plans to their recordings' rows, which the caller has locked. Rows may be added."""
    for line_id in sorted({c.terminal.line_id for plan in plans.values() for c in plan.claims}):
        lock_line(line_id)
    for fingerprint, found in plans.items():
        _carry_out(found, rows[fingerprint])


def _carry_out(found: Plan, rows: list[Record]) -> None:
    held = []
    for claim in found.claims:
        if row := _row_for(claim, rows):
            if twin := twin_of(row, claim):
                _hold_twin(row, twin, claim.terminal)
                held.append(row)
            else:
                rows += [each for each in place(row, claim) if each not in rows]
    served = {row.terminal_id for row in rows if row.state == State.PLACED}
    found.unclear = [(end, cause) for end, cause in found.unclear if end.pk not in served]
    for row in rows:
        if row.is_unplaced and row not in held:
            _explain(row, found, has_placed_sibling=bool(served))


def _row_for(claim: Claim, rows: list[Record]) -> Record | None:
    """Return the row to place, or None if this terminal or circuit has been dealt with."""
    placed = [row for row in rows if row.state == State.PLACED]
    taken = not claim.is_shared and any(row.circuit == claim.circuit for row in placed)
    if taken or any(row.terminal_id == claim.terminal.pk for row in placed):
        return None
    if row := next((row for row in rows if row.is_unplaced and row.index == claim.index), None):
        return row
    if original := next((row for row in placed if row.index == claim.index), None):
        rows.append(further_row(original))
        return rows[-1]
    return None


def _hold_twin(row: Record, twin: Record, terminal: Terminal) -> None:
    """Both ends give the same names, so the one that came first may be misplaced too."""
    cause = (
        f"Its station and device lead to {terminal.name}, like those of {twin.name}, but the two "
        "seem to come from different ends. Choose its terminal, and check the other's."
    )
    _send_to_inbox(row, State.UNMATCHED, cause)
    message = (
        f"{twin.name} was taken as {terminal.name}'s record, but another end's record gives the "
        "same station and device. If they are swapped the location is wrong: see the inbox."
    )
    if not twin.doubts and not twin.chosen:
        twin.doubts = [{"code": "terminal_in_doubt", "message": message}]
        twin.save(update_fields=["doubts"])
        refresh(twin, "Another record gives the same station and device")


def _explain(row: Record, found: Plan, has_placed_sibling: bool) -> None:
    if terminals := found.contested.get(row.index):
        places = " and ".join(f"{end.name} on {end.line.name}" for end in terminals)
        _send_to_inbox(row, State.UNMATCHED, f"Its station and device are listed at {places}.")
    elif found.unclear:
        terminal, cause = found.unclear[0]
        only = terminal if len(found.unclear) == 1 else None
        _send_to_inbox(row, State.UNMAPPED, f"For {terminal.line.name}, {cause}.", only)
    elif has_placed_sibling:
        same = Record.objects.filter(station=row.station, device=row.device, circuit=row.circuit)
        spare = same.filter(state=State.DISMISSED, spare=False).exists()
        cause = f"No line uses this recorder's circuit {row.circuit}."
        _send_to_inbox(row, State.DISMISSED if spare else State.UNMATCHED, cause)
    elif row.station or row.device:
        cause = f"No line lists a recorder with station “{row.station}” and device “{row.device}”."
        _send_to_inbox(row, State.UNMATCHED, cause)
    else:
        _send_to_inbox(row, State.UNMATCHED, "The file names neither its station nor its device.")


def _send_to_inbox(row: Record, state: State, cause: str, terminal: Terminal | None = None) -> None:
    row.state, row.cause, row.terminal = state, storable(cause), terminal
    row.spare = state == State.DISMISSED
    save_record(row)
