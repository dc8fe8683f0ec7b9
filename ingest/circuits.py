"""Which of the circuits in a recorder's file is the line's."""

from dataclasses import replace

from ingest.records import circuit_name
from ingest.records.channels import CURRENTS, swing, words
from ingest.records.recorder import ChannelsUnclear, channel_index
from locators.line import Line, Recorder, Terminal
from locators.record import Notice, Record

#: A circuit whose current stays under this share of another's is taken for a spare input.
_IDLE_SHARE = 0.01


class SeveralCircuits(ChannelsUnclear):
    """Nothing in the file says which of its circuits is the line."""


def choose_circuit(
    line: Line, terminal: Terminal, recorder: Recorder, circuits: list[Record]
) -> tuple[Record, tuple[Notice, ...]]:
    if len(circuits) == 1:
        return circuits[0], ()
    wanted = {role: name for role, name in recorder.channels.items() if role in (*CURRENTS, "i1")}
    for circuit in circuits:
        if any(circuit.roles.get(r, -1) == channel_index(circuit, n) for r, n in wanted.items()):
            return circuit, ()
    if set(CURRENTS) <= set(wanted) or "i1" in wanted:
        return circuits[0], ()
    far_ends = [words(other.name) for other in line.terminals if other is not terminal]
    labels = [words(line.name), *(end for end in far_ends if len("".join(end)) > 2)]
    named = [c for c in circuits if any(label <= _circuit_words(c) for label in labels if label)]
    largest_a = max(map(peak_current_a, circuits))
    live = [c for c in circuits if peak_current_a(c) > _IDLE_SHARE * largest_a]
    for found, reason in ((named, "its name fits the line"), (live, "the others carry nothing")):
        if len(found) == 1:
            return found[0], (_guess(terminal.name, found[0], len(circuits), reason),)
    choices = "; ".join(circuit_name(circuit) for circuit in circuits)
    cause = f"the file holds {len(circuits)} circuits ({choices})"
    advice = f"name {line.name}'s ia in the channels of {terminal.name}'s recorder"
    raise SeveralCircuits(circuits[0].filename, f"{cause}; {advice}")


def as_shown_by_other_ends(terminal: str, record: Record, circuits: int) -> Record:
    """Return the record with a warning that the other ends' records chose it."""
    guess = _guess(terminal, record, circuits, "its load and its fault match the other end's")
    return replace(record, warnings=(*record.warnings, guess))


def _guess(terminal: str, record: Record, circuits: int, reason: str) -> Notice:
    message = (
        f"{terminal}'s file holds {circuits} circuits. {circuit_name(record)} was used, as "
        f"{reason}; confirm it in the recorder's channels."
    )
    return Notice("circuit_guessed", message)


def _circuit_words(record: Record) -> set[str]:
    channel = record.channel("ia") or record.channel("i1")
    return words(f"{channel.name} {channel.circuit}") if channel else set()


def peak_current_a(record: Record) -> float:
    return max((swing(c) for role in (*CURRENTS, "i1") if (c := record.channel(role))), default=0)
