import re
from importlib.resources import files

import pytest
from django.template.loader import render_to_string

from frontend.navigation import menu_for


def labels(user):
    return {link.entry.label for links in menu_for(user, "/").values() for link in links}


def test_the_menu_grows_with_the_role(viewer, dispatcher, engineer, administrator):
    assert labels(viewer) < labels(dispatcher) < labels(engineer) < labels(administrator)
    assert "Upload" in labels(dispatcher) - labels(viewer)
    assert "Inbox" in labels(engineer) - labels(dispatcher)
    assert "Users" in labels(administrator) - labels(engineer)


def test_a_crew_gets_its_orders_in_place_of_the_map(crew):
    assert {"My orders", "Map"} & labels(crew) == {"My orders"}


def test_the_menu_marks_the_nearest_entry_above_the_page(administrator):
    groups = menu_for(administrator, "/accounts/users/3/").values()
    assert [link.entry.label for links in groups for link in links if link.current] == ["Users"]


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [("/nowhere/", 404, "no such page"), ("/accounts/users/", 403, "role does not allow")],
)
def test_errors_explain_themselves(viewer_client, path, status, words):
    response = viewer_client.get(path)
    assert (response.status_code, words in response.text) == (status, True)


def test_the_server_error_page_needs_no_request_or_database():
    assert "Something went wrong" in render_to_string("500.html")


def test_every_icon_that_a_template_names_exists():
    root = files("frontend")
    sources = (path.read_text(encoding="utf-8") for path in root.glob("templates/**/*.html"))
    named = set(re.findall(r'(?:{% icon |icon=)"([\w-]+)"', "".join(sources)))
    assert named
    assert named <= {path.stem for path in root.glob("icons/*.svg")}
