"""A line made for a tower list, from its route and from what the user answers."""

from ingest.assets.fields import Field
from ingest.assets.line_keys import build_line
from ingest.assets.review import Review
from ingest.assets.towers.ordering import Route
from ingest.errors import InputError
from locators.line import Line

#: Sag and slope make a conductor this much longer than its route.
USUAL_SAG = 1.02
IMPEDANCES = ("r1", "x1", "r0", "x0")


def ask_new_line(
    routes: dict[str, Route], label: str, filename: str, review: Review
) -> Line | None:
    """Return a line that runs the way the route does, or None while a question is open."""
    if len(routes) > 1:
        cause = "these towers are in several sections; enter their line under Lines, then add them"
        raise InputError(filename, cause)
    ((section, route),) = routes.items()
    start = review.ask("new.from", f"Substation at {route.sites[0].name}")
    end = review.ask("new.to", f"Substation at {route.sites[-1].name}")
    guess = label or (f"{start} - {end}" if start and end else None)
    hint = "" if guess else "Leave it empty to name it after its ends."
    name = review.ask("new.name", "Line's name", guess=guess, hint=hint)
    length = f"{USUAL_SAG * route.length_km:.2f}" if route.length_km else None
    length_km = review.ask_number("new.length_km", "Conductor length (km)", length)
    nominal_kv = review.ask_number("new.nominal_kv", "Voltage (kV)")
    frequency_hz = review.ask("new.frequency_hz", "Frequency", {"50": "50 Hz", "60": "60 Hz"})
    r1, x1, r0, x0 = ohms = [
        review.ask_number(f"new.{key}", f"{key.upper()} of the whole line (primary Ω)")
        for key in IMPEDANCES
    ]
    if None in (name, start, end, length_km, nominal_kv, frequency_hz, *ohms):
        return None
    stretch = {"name": section, "from": start, "to": end, "length_km": length_km}
    data = {
        "name": name,
        "nominal_kv": nominal_kv,
        "frequency_hz": frequency_hz,
        "terminals": [{"name": start}, {"name": end}],
        "sections": [stretch | {"z1_ohm": [r1, x1], "z0_ohm": [r0, x0]}],
    }
    if start == end:
        review.reopen("new.to", "The two ends need different names.")
        return None
    return build_line(Field(data, filename))
