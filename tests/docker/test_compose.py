"""No image is built here. The compose file's own commands, variables and checks run natively."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from ingest.assets.line_file import line_to_dict
from tests.factories import fault_files, physics_line
from tests.server import Installation, wait_for
from tests.services import Redis, empty_database

ROOT = Path(__file__).parents[2]
COMPOSE = (ROOT / "docker/compose.yaml").read_text(encoding="utf-8")
DOCKERFILE = (ROOT / "docker/Dockerfile").read_text(encoding="utf-8")
SERVICES = yaml.safe_load(COMPOSE)["services"]
OWN = {name: service for name, service in SERVICES.items() if service["image"] == "faultspan"}
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def test_the_image_has_every_package_and_does_not_run_as_root():
    copied = {
        source
        for line in re.findall(r"^COPY (?!--from)(.+)", DOCKERFILE, re.MULTILINE)
        for source in line.split()[:-1]
    }
    packages = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    sent = re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)

    assert copied == set(sent) >= {package.split("/")[0] for package in packages}
    assert all((ROOT / source).exists() for source in copied)
    assert re.search(r"^USER [1-9]", DOCKERFILE.rpartition("\nFROM ")[2], re.MULTILINE)


def test_every_production_dependency_is_pinned():
    text = (ROOT / "requirements.txt").read_text()
    pins = re.findall(r"^([\w.-]+)==(\S+)", text, re.MULTILINE)
    project = PROJECT["project"]

    for wanted in project["dependencies"] + project["optional-dependencies"]["production"]:
        needed = Requirement(wanted)
        versions = [version for name, version in pins if name == canonicalize_name(needed.name)]
        assert any(version in needed.specifier for version in versions), wanted


def test_no_secret_has_a_default():
    example = (ROOT / "docker/env.example").read_text()

    for name in ("FAULTSPAN_SECRET_KEY", "POSTGRES_PASSWORD"):
        assert set(re.findall(rf"\$\{{{name}(..)", COMPOSE)) == {":?"}
        assert f"\n{name}=\n" in example


def test_every_service_is_checked_and_only_the_web_is_published():
    assert {name for name, s in SERVICES.items() if "test" not in s["healthcheck"]} == {"migrate"}
    assert {name for name, service in SERVICES.items() if "ports" in service} == {"web"}


def native(words, site):
    """Put this test's interpreter, address and port in the container's place."""
    own = {"python": sys.executable, "0.0.0.0": "127.0.0.1", "8000": str(site.port)}
    return [own.get(word, word) for word in words]


def is_healthy(name, site):
    check = native(OWN[name]["healthcheck"]["test"][1:], site)
    return subprocess.run(check, env=site.env, capture_output=True).returncode == 0


@pytest.fixture
def site(tmp_path):
    variables = {k.removeprefix("FAULTSPAN_"): v for k, v in OWN["web"]["environment"].items()}
    with empty_database() as database, Redis(tmp_path, SERVICES["redis"]["command"]) as redis:
        own = {"DATABASE_URL": database, "REDIS_URL": redis.url, "SECRET_KEY": "k" * 50}
        assert own.keys() < variables.keys()
        with Installation(tmp_path, **(variables | own)) as site:
            site.env["FAULTSPAN_BASE_URL"] = site.url
            yield site


@pytest.mark.process
def test_the_services_take_an_upload_through_to_a_located_event(site):
    assert site.run(*OWN["migrate"]["command"]).returncode == 0
    assert not is_healthy("web", site)
    running = {
        name: site.start(*native(OWN[name]["command"], site)) for name in OWN.keys() - {"migrate"}
    }
    site.add_token()
    for name in running:
        wait_for(lambda name=name: is_healthy(name, site), f"{name} to be healthy")

    site.add_line(line_to_dict(physics_line()))
    ends = fault_files(physics_line())
    assert site.upload(ends["ALDER"] | ends["BIRCH"]).status == 202
    busy = re.compile(r'faultspan_jobs\{queue="\w+",state="(waiting|running|failed)"\} [1-9]')
    wait_for(lambda: not busy.search(site.request("GET", "/metrics").data.decode()), "every job")

    (event,) = site.events()
    assert event["location"]["section_km"] == pytest.approx(41.3, abs=0.2)
    assert all(process.poll() is None for process in running.values())
    assert not list((site.folder / "data").glob("*.sqlite3"))
    log = [json.loads(line) for line in site.output().splitlines() if line.startswith("{")]
    assert {"route": "api:files-list", "status": 202}.items() <= next(
        entry for entry in log if entry.get("method") == "POST" and "files" in entry["path"]
    ).items()
    assert site.token not in site.output()
