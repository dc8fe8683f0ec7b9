"""What a crew needs to know of a fault, for its page, its sheet and its downloads."""

from dataclasses import dataclass
from typing import Any

from faultspan.dispatch.models import Order
from faultspan.dispatch.patrol import Progress, Stop, in_driving_order, stops_for
from faultspan.events.wording import fault_name
from locators.route import section_routes

NOT_A_CLEARANCE = "A location is not a clearance to work. Treat the line as live."


@dataclass(frozen=True)
class Briefing:
    order: Order
    #: ``Result.to_dict()``; empty until the fault has a location.
    result: dict[str, Any]
    stops: list[Stop]
    #: The route of each stretch to search, where it has coordinates.
    tracks: list[list[tuple[float, float]]]

    @property
    def phases(self) -> str:
        kind = self.result.get("fault_type")
        return fault_name(kind) if kind else "Not known"

    @property
    def point(self) -> tuple[float, float] | None:
        latitude = self.result.get("latitude")
        return None if latitude is None else (latitude, self.result["longitude"])

    @property
    def has_branches(self) -> bool:
        return len({stop.section for stop in self.stops}) > 1

    @property
    def progress(self) -> Progress:
        return Progress(self.stops)

    @property
    def driving_order(self) -> list[Stop]:
        crew, location = self.order.crew, self.order.event.location
        base = (
            None
            if crew.latitude is None or crew.longitude is None
            else (crew.latitude, crew.longitude)
        )
        return in_driving_order(self.stops, location.line, base) if location else []


def brief(order: Order) -> Briefing:
    location = order.event.location
    if location is None:
        return Briefing(order, {}, [], [])
    routes = section_routes(location.line)
    traces = (
        routes[stretch["section"]].trace(stretch["from_km"], stretch["to_km"])
        for stretch in location.result["search"]
        if stretch["section"] in routes
    )
    tracks = [trace for trace in traces if len(trace) > 1]
    return Briefing(order, location.result, stops_for(order.event), tracks)
