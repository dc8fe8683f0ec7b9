"""What brokers, stores, poolers and tile servers expect of a client."""
# ruff: noqa: F811

import runpy
import ssl
from datetime import UTC, datetime, timedelta
from socketserver import StreamRequestHandler, ThreadingTCPServer

import pytest
from celery import current_app
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.core.files.base import ContentFile
from kombu.exceptions import OperationalError
from storages.backends.s3 import S3Storage

import faultspan.celery
from faultspan.accounts.models import User
from faultspan.database import in_batches
from tests.faultspan.runtime.test_settings import load  # noqa: F401
from tests.network import LOOPBACK, fence, receiver, serve  # noqa: F401


def self_signed(path, host):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string(f"CN={host}"), timedelta(days=1)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(x509.SubjectAlternativeName([x509.DNSName(host)]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    secret = key.private_bytes(pem, form, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + secret)
    return path


class TlsListener(ThreadingTCPServer):
    """Notes whether a client went on to speak, and hangs up."""

    def __init__(self, certificate):
        super().__init__((LOOPBACK, 0), StreamRequestHandler)
        self.context, self.trusted = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), False
        self.context.load_cert_chain(certificate)

    def finish_request(self, request, client_address):
        try:
            with self.context.wrap_socket(request, server_side=True) as stream:
                self.trusted |= bool(stream.recv(1))
        except OSError:
            return


@pytest.mark.parametrize(
    ("host", "options", "trusted"),
    [
        ("queue.test", "", False),
        ("queue.test", "?ssl_ca_certs={}", True),
        ("other.test", "?ssl_ca_certs={}", False),
        ("other.test", "?ssl_cert_reqs=none", True),
    ],
)
def test_a_brokers_certificate_is_checked_unless_its_url_says_otherwise(
    settings,
    serve,
    fence,
    tmp_path,
    host,
    options,
    trusted,
):
    certificate = self_signed(tmp_path / "queue.pem", "queue.test")
    server, fence.names[host] = serve(TlsListener(certificate)), [LOOPBACK]
    url = f"rediss://{host}:{server.server_address[1]}/0{options.format(certificate)}"
    settings.REDIS_URL = settings.BROKER_URL = url
    before = current_app._get_current_object()
    app = runpy.run_path(faultspan.celery.__file__)["app"]
    before.set_current()

    with app.connection_for_write() as connection, pytest.raises(OperationalError):
        connection.ensure_connection(max_retries=0)

    assert fence.connected
    assert server.trusted == trusted


def test_a_compatible_store_is_sent_no_checksum_that_it_may_refuse(load, receiver):
    keys = {"S3_ACCESS_KEY": "test", "S3_SECRET_KEY": "test", "S3_REGION": "us-east-1"}
    found = load(S3_BUCKET="records", S3_ENDPOINT_URL=receiver.url, **keys)
    store = S3Storage(**found["STORAGES"]["default"]["OPTIONS"])
    receiver.RequestHandlerClass = type(
        "Store",
        (handler := receiver.RequestHandlerClass,),
        {"do_PUT": handler.do_POST, "protocol_version": "HTTP/1.1"},
    )
    receiver.reply_headers = {"connection": "close"}

    store._save("a.cfg", ContentFile(b"1"))

    assert receiver.received[0].body == b"1"
    assert not [name for name in receiver.received[0].headers if "checksum" in name]


def test_a_tile_server_is_told_the_origin_and_no_path(client, db):
    assert client.get("/crew/link/unknown/")["Referrer-Policy"] == "strict-origin"


def test_no_cursor_outlives_its_statement_so_a_pooler_may_stand_between(load):
    database = load(DATABASE_URL="postgres://app@db.example/faults")["DATABASES"]["default"]

    assert database["DISABLE_SERVER_SIDE_CURSORS"]


def test_a_long_query_is_read_in_batches_in_its_own_order(db, django_assert_num_queries):
    User.objects.bulk_create(User(username=name) for name in "caebd")

    with django_assert_num_queries(4):
        names = [user.username for user in in_batches(User.objects.order_by("-username"), 2)]

    assert names == list("edcba")
