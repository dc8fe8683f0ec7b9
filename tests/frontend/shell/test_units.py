from datetime import UTC, datetime, timedelta

import pytest
from django.template import Context, Template
from django.utils import timezone

from frontend.forms import DistanceField
from frontend.units import format_time, using

SUMMER = datetime(2026, 7, 1, 12, 0, 5, 250_000, UTC)


def render(source, **context):
    return Template("{% load ui %}" + source).render(Context(context))


@pytest.mark.parametrize(
    ("units", "km", "text"),
    [("km", 41.26, "41.3 km"), ("mi", 41.3, "25.7 mi"), ("km", -0.01, "0.0 km"), ("mi", None, "–")],
)
def test_distances_are_in_the_readers_units(units, km, text):
    with using(units):
        assert render("{{ km|distance }}", km=km) == text


def test_a_distance_typed_in_miles_becomes_kilometres():
    with using("mi"):
        assert DistanceField().clean("10") == pytest.approx(16.09344)


@pytest.mark.parametrize(
    ("zone", "precision", "text"),
    [
        ("Europe/Zurich", "second", "2026-07-01 14:00:05 CEST"),
        ("America/Sao_Paulo", "minute", "2026-07-01 09:00 UTC-03"),
        ("UTC", "ms", "2026-07-01 12:00:05.250 UTC"),
    ],
)
def test_every_time_names_its_zone(zone, precision, text):
    with timezone.override(zone):
        assert format_time(SUMMER, precision) == text


@pytest.mark.parametrize(
    ("age_s", "text"), [(5, "just now"), (250, "4 min ago"), (9e4, "25 h ago"), (3e5, "3 days ago")]
)
def test_recent_times_are_told_by_their_age(age_s, text):
    assert f">{text}<" in render("{{ t|ago }}", t=timezone.now() - timedelta(seconds=age_s))


def test_a_time_in_the_future_is_spelt_out():
    assert "UTC</time>" in render("{{ t|ago }}", t=timezone.now() + timedelta(hours=3))
