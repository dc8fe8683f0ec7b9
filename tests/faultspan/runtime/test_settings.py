import runpy

import pytest
from django.core.exceptions import ImproperlyConfigured

import faultspan.settings


@pytest.fixture
def load(monkeypatch, tmp_path):
    def settings_with(**variables):
        for name, value in {"DATA_DIR": str(tmp_path), **variables}.items():
            monkeypatch.setenv(f"FAULTSPAN_{name}", value)
        return runpy.run_path(faultspan.settings.__file__)

    return settings_with


def test_each_installation_makes_its_own_secret_key_and_keeps_it(load, tmp_path):
    key = load()["SECRET_KEY"]

    assert load()["SECRET_KEY"] == key != load(DATA_DIR=str(tmp_path / "other"))["SECRET_KEY"]
    assert load(SECRET_KEY="$given")["SECRET_KEY"] == "$given"


def test_production_services_are_chosen_by_variables(load):
    found = load(
        DATABASE_URL="postgres://app@db.example/faults",
        REDIS_URL="redis://queue.example/0",
        S3_BUCKET="records",
        BASE_URL="https://faults.example/",
        EMAIL_URL="smtp+tls://mail.example:587",
        TILE_URL="https://tiles.example/{z}/{x}/{y}.png",
    )

    assert found["DATABASES"]["default"]["HOST"] == "db.example"
    assert found["BROKER_URL"] == "redis://queue.example/0"
    assert found["STORAGES"]["default"]["OPTIONS"]["bucket_name"] == "records"
    assert (found["ALLOWED_HOSTS"][0], found["SESSION_COOKIE_SECURE"]) == ("faults.example", True)
    assert (found["EMAIL_HOST"], found["EMAIL_USE_TLS"]) == ("mail.example", True)
    assert "https://tiles.example" in found["CONTENT_SECURITY_POLICY"]["DIRECTIVES"]["img-src"]


def test_a_base_url_without_a_scheme_is_refused(load):
    with pytest.raises(ImproperlyConfigured, match="FAULTSPAN_BASE_URL"):
        load(BASE_URL="faults.example")
