import ssl
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from faultspan.integrations.webhooks.client import AddressRefused, RequestFailed, parse, post
from tests.network import LOOPBACK, Receiver


def send(url, *allow_list, timeout_s=20):
    return post(url, b"{}", {"x-test": "1"}, allow_list=allow_list, timeout_s=timeout_s)


@pytest.fixture
def named_url(fence, receiver):
    fence.names["oms.example"] = [LOOPBACK]
    return f"http://oms.example:{receiver.server_port}"


def test_it_posts_to_an_allowed_host(named_url, receiver):
    receiver.status, receiver.reply = 202, b"thanks\0" + b"!" * 5000

    reply = send(f"{named_url}/faults é?key=1", "oms.example")

    assert (reply.status, reply.excerpt[:7], len(reply.excerpt)) == (202, "thanks!", 499)
    [request] = receiver.received
    assert (request.path, request.body) == ("/faults%20%C3%A9?key=1", b"{}")
    assert request.headers["host"] == f"oms.example:{receiver.server_port}"


def test_it_opens_no_connection_to_a_host_that_is_not_allowed(fence, named_url, receiver):
    for url in (named_url, receiver.url):
        with pytest.raises(AddressRefused, match="allow-list"):
            send(url, "gis.example")
    assert fence.connected == []


def test_it_connects_to_the_address_that_it_checked(fence, named_url, receiver):
    fence.names["oms.example"] = ["127.0.0.2", LOOPBACK]

    send(named_url, LOOPBACK)

    assert fence.looked_up == ["oms.example"]
    assert fence.connected == [(LOOPBACK, receiver.server_port)]


def test_it_follows_no_redirect(receiver, serve):
    elsewhere = serve(Receiver())
    receiver.status, receiver.reply_headers = 307, {"location": elsewhere.url}

    assert send(receiver.url, LOOPBACK).status == 307
    assert elsewhere.received == []


def test_it_gives_up_on_an_answer_that_trickles_for_ever(receiver):
    def trickle(handler):
        with suppress(OSError):
            handler.wfile.write(b"HTTP/1.1 200 OK\r\nx-slow: ")
            while True:
                handler.wfile.write(b".")
                time.sleep(0.02)

    receiver.answer = trickle

    with pytest.raises(RequestFailed, match=r"no answer within 0\.2 s"):
        send(receiver.url, LOOPBACK, timeout_s=0.2)


def test_it_names_a_host_that_does_not_exist():
    with pytest.raises(RequestFailed, match=r"^missing\.example: no such host"):
        send("https://missing.example/secret-path")


def test_it_reports_an_answer_that_is_not_http(receiver):
    receiver.answer = lambda handler: handler.wfile.write(b"220 mail ready\r\n")

    with pytest.raises(RequestFailed, match="not HTTP"):
        send(receiver.url, LOOPBACK)


@pytest.mark.parametrize("url", ["ftp://oms.example", "oms.example", "http://a:b@oms.example/"])
def test_it_takes_only_plain_web_addresses(url):
    with pytest.raises(ValueError, match=r"https://|password"):
        parse(url)


def write_certificate(path, host):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string(f"CN={host}")
    day = timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    names = x509.SubjectAlternativeName([x509.DNSName(host)])
    certificate = builder.add_extension(names, critical=False).sign(key, hashes.SHA256())
    pem, pkcs8 = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    private = key.private_bytes(pem, pkcs8, serialization.NoEncryption())
    path.write_bytes(private + certificate.public_bytes(pem))


def test_it_checks_the_certificate_against_the_host_name(fence, serve, tmp_path, monkeypatch):
    write_certificate(certificate := tmp_path / "oms.pem", "oms.example")
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate)
    server = Receiver()
    server.socket = tls.wrap_socket(server.socket, server_side=True)
    serve(server)
    fence.names = {"oms.example": [LOOPBACK], "gis.example": [LOOPBACK]}

    assert send(f"https://oms.example:{server.server_port}", LOOPBACK).status == 200
    with pytest.raises(RequestFailed, match="certificate"):
        send(f"https://gis.example:{server.server_port}", LOOPBACK)
