import gzip

from django.db import OperationalError

from faultspan.jobs.models import Job


def test_health_needs_no_login_and_no_known_host(client, db):
    assert client.get("/healthz", headers={"Host": "10.1.2.3"}).status_code == 200
    assert client.get("/", headers={"Host": "10.1.2.3"}).status_code == 400


def test_health_fails_without_the_database(client, monkeypatch):
    def down():
        raise OperationalError

    monkeypatch.setattr(Job.objects, "exists", down)

    assert client.get("/healthz").status_code == 503


def test_pages_may_load_nothing_from_outside(client, db):
    policy = client.get("/", follow=True)["Content-Security-Policy"]

    assert "default-src 'self'" in policy
    assert "http" not in policy


def test_static_files_are_compressed_without_being_collected(client, db):
    path = "/static/rest_framework/css/default.css"
    plain = client.get(path).getvalue()

    packed = client.get(path, headers={"Accept-Encoding": "gzip"})

    assert gzip.decompress(packed.content) == plain
    assert client.get(path, headers={"If-None-Match": packed["ETag"]}).status_code == 304
