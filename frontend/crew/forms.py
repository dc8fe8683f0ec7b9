import json
from math import dist
from typing import Any

from django import forms

from faultspan.database import storable
from faultspan.dispatch.models import Finding
from faultspan.dispatch.patrol import TowerName
from faultspan.errors import Refused
from frontend.crew.briefing import Briefing
from frontend.dispatch.forms import note_field
from frontend.units import current_units
from locators.line import Line

#: The list reaches this many towers past those to patrol, of which it takes the likeliest.
MARGIN_TOWERS = 3
LISTED_STOPS = 40
#: "Use my position" chooses among this many towers, those nearest to the fault.
KEPT_TOWERS = 1000


class ReportForm(forms.Form):
    """What was found. No place is chosen beforehand, so that the report is the crew's own."""

    # Any place on the line is valid, since the location may move while the form is open.
    place = forms.CharField(label="Tower or span", required=False, widget=forms.Select)
    structure = forms.CharField(label="Tower", required=False)
    next_structure = forms.CharField(label="Next tower, if in a span", required=False)
    section = forms.CharField(label="Section", required=False, widget=forms.Select)
    distance = forms.FloatField(required=False, min_value=0)
    cause = forms.ChoiceField(choices=[("", "Choose…"), *Finding.Cause.choices])
    note = note_field(rows=3)

    def __init__(self, briefing: Briefing, data: Any = None) -> None:
        finding = getattr(briefing.order, "finding", None)
        super().__init__(data, initial=_as_reported(finding) if finding else None)
        line = briefing.order.event.line.to_physics()
        places = _places_near(briefing, line, finding)
        self.has_places, self.has_towers = bool(places), bool(line.towers)
        self.towers = _towers_with_coordinates(briefing, line)
        self.fields["place"].widget.choices = [("", "Choose…"), *places]
        sections = [(s.name, f"{s.name}, from {s.from_node}") for s in line.sections]
        self.fields["section"].widget.choices = [("", "Not sure"), *sections]
        start = "the section's start"
        if len(sections) == 1:
            start = line.sections[0].from_node
            del self.fields["section"]
        either = "Or distance" if self.has_towers else "Distance"
        self.fields["distance"].label = f"{either} from {start}, in {current_units().label}"

    def clean_place(self) -> dict[str, str]:
        if not self.cleaned_data["place"]:
            return {}
        try:
            section, structure, next_structure = map(
                storable, json.loads(self.cleaned_data["place"])
            )
        except (ValueError, TypeError, AttributeError, RecursionError) as error:
            raise forms.ValidationError("Choose a tower or span from the list.") from error
        return {"section": section, "structure": structure, "next_structure": next_structure}

    def clean(self) -> None:
        given = self.cleaned_data
        ways = [given.get("place"), given.get("structure"), given.get("distance") is not None]
        if sum(map(bool, ways)) > 1:
            raise forms.ValidationError("You gave more than one place. Keep the right one.")

    def finding(self) -> dict[str, Any]:
        """Return the arguments of ``services.report``."""
        given = self.cleaned_data
        typed = {name: given.get(name, "") for name in ("section", "structure", "next_structure")}
        if given["distance"] is not None:
            typed["section_km"] = current_units().to_km(given["distance"])
        return {**(given["place"] or typed), "cause": given["cause"], "note": given["note"]}


def tower_named(value: str) -> TowerName:
    """Read a button's value, which is a ``TowerName`` as JSON."""
    try:
        section, structure, namesakes = json.loads(value)
        return TowerName(storable(section), storable(structure), int(namesakes))
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise Refused("Choose a tower from the list.") from error


def _towers_with_coordinates(briefing: Briefing, line: Line) -> list[tuple[str, str, float, float]]:
    towers = [
        (tower.section, tower.structure, round(tower.latitude, 5), round(tower.longitude, 5))
        for tower in line.towers
        if tower.latitude is not None and tower.longitude is not None
    ]
    if len(towers) > KEPT_TOWERS and (point := briefing.point):
        return sorted(towers, key=lambda tower: dist(tower[2:], point))[:KEPT_TOWERS]
    return towers


def _value(section: str, structure: str, next_structure: str = "") -> str:
    return json.dumps([section, structure, next_structure], separators=(",", ":"))


def _as_reported(finding: Finding) -> dict[str, Any]:
    initial = {"cause": finding.cause, "note": finding.note}
    if finding.structure:
        place = _value(finding.section, finding.structure, finding.next_structure)
        return initial | {"place": place}
    distance = round(current_units().from_km(finding.section_km), 3)
    return initial | {"section": finding.section, "distance": distance}


def _places_near(briefing: Briefing, line: Line, finding: Finding | None) -> list[tuple[str, Any]]:
    """Return the towers and spans around the search, in their order along each section."""
    wanted = {(stop.section, stop.structure) for stop in briefing.stops[:LISTED_STOPS]}
    if finding:
        wanted.add((finding.section, finding.structure))
    groups = []
    for section in line.sections:
        names = [tower.structure for tower in line.towers if tower.section == section.name]
        marked = [i for i, name in enumerate(names) if (section.name, name) in wanted]
        options = []
        for i, name in enumerate(names):
            if any(abs(i - mark) <= MARGIN_TOWERS for mark in marked):
                options.append((_value(section.name, name), f"Tower {name}"))
                if i + 1 < len(names):
                    span = name, names[i + 1]
                    options.append((_value(section.name, *span), "Span {} – {}".format(*span)))
        if options:
            groups.append((f"{section.from_node} to {section.to_node}", options))
    return groups
