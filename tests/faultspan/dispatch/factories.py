"""Crews, orders and photos for tests."""

from dataclasses import replace
from io import BytesIO

from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from faultspan.dispatch import services
from faultspan.dispatch.models import Crew
from faultspan.grid.services import save_line
from locators.line import Section, Terminal, Tower
from tests.factories import make_line


def make_crew(name="Crew North", members=(), **fields):
    return services.save_crew(Crew(name=name, **fields), by=None, members=members)


def make_order(event, crew=None, by=None, **options):
    return services.dispatch(event, crew or make_crew(), by=by, **options)


def make_finding(order, structure="T42", cause="lightning", **options):
    return services.report(order, by=None, structure=structure, cause=cause, **options)


def make_photo(name="tower.jpg", size=(64, 48), colour="grey", kind="JPEG", **options):
    content = BytesIO()
    Image.new("RGB", size, colour).save(content, kind, **options)
    return SimpleUploadedFile(name, content.getvalue())


def make_teed_line():
    """Three 10 km legs, A, B and C, each with towers 1 and 2 and then the tee's own, J."""
    ends = {"A": (0.0, -0.04), "B": (0.0, 0.04), "C": (0.03, 0.0)}
    return make_line(
        "Teed",
        terminals=tuple(Terminal(end) for end in ends),
        sections=tuple(Section(end, end, "TEE", 10, 0.05 + 0.5j, 0.3 + 1.3j) for end in ends),
        towers=tuple(
            Tower(name, end, 46 + north * steps, 7 + east * steps)
            for end, (north, east) in ends.items()
            for name, steps in (("1", 2), ("2", 1), ("J", 0))
        ),
    )


def edit_towers(line, change):
    """Save the line with ``change(tower)``'s fields on each tower."""
    physics = line.to_physics()
    towers = tuple(replace(tower, **change(tower)) for tower in physics.towers)
    return save_line(replace(physics, towers=towers), None)
