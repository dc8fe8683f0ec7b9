"""Spans and distances along the line, in any unit or as surveyors write them."""

import re
from dataclasses import dataclass

from ingest.assets.headings import Columns
from ingest.assets.line_keys import KM_PER
from ingest.assets.review import Review
from ingest.assets.units import LENGTH, Measures, filled, unit_columns

#: So many stations, and so much more: ``12+345`` or ``Sta. 123+45.67``.
PLUS_FORM = re.compile(
    r"(?:[A-Za-z]{1,4}\.? ?)?(-?)(\d{1,6}) ?\+ ?(\d{1,4})([.,]\d+)? ?(?:m|ft|')?"
)
#: In Brazil a line is staked every 20 m.
STAKE, STAKE_M = "stake", 20
SPAN_SIDES = {"ahead": "From this structure to the next", "back": "From the previous structure"}


@dataclass(frozen=True)
class Stations:
    #: How many of the unit after the plus sign make one of those before it.
    size: int
    unit: str


@dataclass(frozen=True)
class Distances:
    measures: Measures
    stations: Stations | None

    def km(self, row: int, role: str) -> float | None:
        if role == "chainage" and self.stations:
            return self._station_km(row, self.stations)
        number, unit = self.measures.number(row, role)
        if number is not None and number < 0 and role == "span":
            raise self.measures.columns.error("a span must not be negative", row, role)
        return None if number is None else number * KM_PER[unit]

    def _station_km(self, row: int, stations: Stations) -> float | None:
        columns = self.measures.columns
        if parts := PLUS_FORM.fullmatch(columns.text(row, "chainage")):
            beyond = float(parts[3] + (parts[4] or "").replace(",", "."))
            along = (int(parts[2]) * stations.size + beyond) * KM_PER[stations.unit]
            return -along if parts[1] else along
        if number := columns.number(row, "chainage"):
            raise columns.error("must have a plus sign, as the other rows do", row, "chainage")
        return number


def ask_distances(columns: Columns, review: Review) -> Distances:
    measures = Measures(columns, unit_columns(columns.table, [LENGTH]))
    cells = filled(columns.table, columns.index["chainage"]) if "chainage" in columns else []
    beyond = [parts[3] for cell in cells if (parts := PLUS_FORM.fullmatch(cell))]
    stations = _ask_stations(columns, beyond, review) if beyond else None
    for role in ("span",) if beyond else ("span", "chainage"):
        if role in columns:
            measures.ask(role, LENGTH, review)
    return Distances(measures, stations)


def _ask_stations(columns: Columns, beyond: list[str], review: Review) -> Stations | None:
    """The digits after the plus show a station's size. Under a heading of km they are metres."""
    heading = columns.heading("chainage")
    stated = LENGTH.named_in(heading) or ("km" if heading.startswith("pk") else None)
    size = 1000 if stated == "km" else 10 ** max(2, *map(len, beyond))
    staked = max(map(int, beyond)) < STAKE_M and ("estaca" in heading or len(set(beyond)) > 8)
    guesses = {"km": "m", "m": "m", "ft": "ft", None: "ft" if size == 100 else "m"}
    guess = STAKE if staked and stated in (None, "m") else guesses.get(stated)
    options = {unit: f"1+{str(size)[1:]} is {size} {unit}" for unit in ("m", "ft")}
    options[STAKE] = f"1+00 is {STAKE_M} m"
    label = f"Unit of {columns.table.column_name(columns.index['chainage'])}"
    unit = review.ask("unit.chainage", label, options, guess)
    return Stations(STAKE_M, "m") if unit == STAKE else Stations(size, unit) if unit else None


def ask_back_spans(columns: Columns, rows: list[int], review: Review) -> bool:
    """The heading tells, or else the end of the list at which a span is missing."""
    heading = columns.heading("span")
    guess = None
    if re.search(r"\b(back|prev\w*|atras|re|anterior)\b", heading):
        guess = "back"
    elif re.search(r"\b(ahead|next|forward|adelante|vante)\b|^span km$", heading):
        guess = "ahead"
    elif rows:
        first, last = (re.search("[1-9]", columns.text(rows[n], "span")) for n in (0, -1))
        guess = "ahead" if first and not last else "back" if last and not first else None
    return review.ask("span_side", "Each span is measured", SPAN_SIDES, guess) == "back"
