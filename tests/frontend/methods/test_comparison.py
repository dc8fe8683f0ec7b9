import json
import re

import numpy as np
import pytest
from django.core.files.storage import default_storage
from django.urls import reverse
from playwright.sync_api import expect

from faultspan.events.models import Event, StoredFile, storage_name
from faultspan.events.receiving import intake
from frontend.methods.axis import comparison
from frontend.methods.stored import StoredFault
from locators.signals.filters import FILTERS
from tests import factories


def upload(line, *terminals):
    files = factories.fault_files(line.to_physics(), 41.3)
    intake.accept_files([file for name in terminals for file in files[name].items()])


@pytest.fixture
def locate(run_jobs):
    def located(line, *terminals):
        upload(line, *terminals)
        run_jobs()
        return Event.objects.get().location

    return located


def plots(client, location, **query):
    text = client.get(reverse("methods:plots", args=[location.pk]), query).text
    found = re.findall(r'id="methods-(\w+)" class="plot".*?json">(.*?)</script>', text)
    return {name: json.loads(figure)["data"] for name, figure in found}


def settled_km(trace):
    return np.nanmedian(np.array(trace["y"], dtype=float)[24:56])


def test_the_event_page_lists_answers_and_reasons(viewer_client, line, locate):
    location = locate(line, "BIRCH")
    text = viewer_client.get(reverse("events:detail", args=[location.event_id])).text
    assert "From BIRCH alone" in text
    assert "No record from ALDER" in text
    assert "Needs a record from each side of the fault" in text
    assert {trace["name"] for trace in plots(viewer_client, location)["distances"]} >= {"Takagi"}


@pytest.mark.parametrize("rotation", ["ABC", "ACB"])
def test_every_filter_draws_the_methods_settling_on_the_fault(viewer_client, locate, rotation):
    location = locate(factories.make_line(rotation=rotation), "ALDER", "BIRCH")
    clarke = []
    for name in FILTERS:
        figures = plots(viewer_client, location, phasor_filter=name)
        assert set(figures) == {"distances", "locus", "profile"}
        assert [settled_km(t) for t in figures["distances"]] == pytest.approx([41.3] * 7, abs=0.5)
        clarke.append(str(figures["distances"][4]["y"]))
    assert len(set(clarke)) == len(FILTERS)
    text = viewer_client.get(reverse("events:detail", args=[location.event_id])).text
    assert f"Differential currents</dt><dd>{location.result['fault_type']}" in text


def test_the_relays_own_answer_joins_the_axis_and_a_wild_one_does_not_stretch_it(line, locate):
    location = locate(line, "ALDER", "BIRCH")
    alder, birch = location.result["ends"]
    alder["relay_distance_km"], birch["relay_distance_km"] = 400, 52.0
    compared = comparison(location.result, StoredFault.of(location).review)
    wild, near = (compared["groups"][f"From {name} alone"][0] for name in ("ALDER", "BIRCH"))
    assert (wild.place, wild.position) == ("after", 100)
    assert (near.distance_km, near.place) == (pytest.approx(48), "outside")
    assert 55 < near.position < 100


def test_the_profile_is_still_drawn_when_the_files_are_gone(viewer_client, line, locate):
    location = locate(line, "ALDER")
    for file in StoredFile.objects.all():
        default_storage.delete(storage_name(file.sha256))
    assert set(plots(viewer_client, location)) == {"profile"}


def test_a_location_without_methods_has_no_plots(viewer_client, event):
    assert viewer_client.get(reverse("methods:plots", args=[event.location_id])).status_code == 404


@pytest.mark.browser
def test_the_plots_load_and_follow_the_choices(page, log_in, viewer, line):
    upload(line, "ALDER", "BIRCH")
    log_in(page, viewer)
    page.goto(reverse("events:detail", args=[Event.objects.get().pk]))
    page.locator("#methods-plots").scroll_into_view_if_needed()
    distances = page.locator("#methods-distances[data-drawn]")
    expect(distances).to_contain_text("Girgis", timeout=30_000)
    page.get_by_label("Methods", exact=True).select_option("BIRCH")
    expect(distances).to_contain_text("Eriksson", timeout=30_000)
