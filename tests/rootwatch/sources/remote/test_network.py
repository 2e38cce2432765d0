"""Certificates and proxies, against servers on loopback."""

import os
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest

from rootwatch.errors import ConfigError
from rootwatch.sources.remote import http_client, network, route
from rootwatch.sources.remote.service import Patience, Service
from rootwatch.sources.remote.throttle import Limit
from rootwatch.sources.remote.transport import RequestError, exchange
from tests.certificates import self_signed

ELSEWHERE = "http://agency.invalid/data"  # a reserved name, which only the proxies below are given


class Echo(BaseHTTPRequestHandler):
    """Answers with the target that it was asked for, which is a whole address for a proxy."""

    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(self.path.encode())

    def log_message(self, *arguments):
        pass


class Socks(Echo):
    """Speaks SOCKS 5, and then answers by itself."""

    def handle(self):
        self.rfile.read(self.rfile.read(2)[1])
        self.wfile.write(b"\x05\x00")
        self.server.asked = self.rfile.read(self.rfile.read(5)[4] + 2)[:-2]
        self.wfile.write(b"\x05\x00\x00\x01" + bytes(6))
        super().handle()


@contextmanager
def serving(handler, context=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.address = f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.003,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name in network._CA_VARIABLES:
            monkeypatch.delenv(name)


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    """The address of a server with a certificate of its own making, and that certificate."""
    context, file = self_signed(tmp_path_factory.mktemp("tls"))
    with serving(Echo, context) as server:
        yield f"https://{server.address}", file


@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"])
def test_a_named_certificate_is_trusted_beside_the_usual_ones(secure, monkeypatch, variable):
    monkeypatch.setenv(variable, secure[1])
    assert exchange(f"{secure[0]}/a", {}, 20).body == b"/a"
    assert network.ssl_context().cert_store_stats()["x509"] > 1


def test_a_certificate_error_is_explained_and_not_retried(secure):
    attempts = []

    def send(attempt):
        attempts.append(attempt)
        return exchange(secure[0], {}, 20)

    service = Service("the agency", secure[0], Patience(20, 6, 0), Limit(100, 1))
    with pytest.raises(RequestError, match=r"certificate is not trusted .* SSL_CERT_FILE"):
        service.ask(send, lambda reply: reply)
    assert attempts == [1]


def test_a_company_root_that_strict_checks_refuse_is_named_and_has_a_way_through(
    tmp_path, monkeypatch, secure
):
    context, root = self_signed(tmp_path, company_root=True)
    monkeypatch.setenv("SSL_CERT_FILE", root)
    if sys.version_info < (3, 13):
        monkeypatch.setenv("ROOTWATCH_STRICT_CERTIFICATES", "1")
    with serving(Echo, context) as server:
        reason = exchange(f"https://{server.address}/a", {}, 20).reason
        assert "ROOTWATCH_STRICT_CERTIFICATES=0" in reason
        assert "SSL_CERT_FILE" not in reason
        monkeypatch.setenv("ROOTWATCH_STRICT_CERTIFICATES", "0")
        assert exchange(f"https://{server.address}/a", {}, 20).body == b"/a"
        # The chain and the host's name are still verified.
        assert "SSL_CERT_FILE" in exchange(secure[0], {}, 20).reason
        elsewhere = f"https://localhost:{server.server_port}"
        assert "for another host" in exchange(elsewhere, {}, 20).reason
    monkeypatch.setenv("ROOTWATCH_STRICT_CERTIFICATES", "off")
    assert "should be 0 or 1" in exchange(secure[0], {}, 20).reason


@pytest.mark.parametrize("text", [None, "no certificate"])
def test_a_wrong_certificate_file_is_named(secure, monkeypatch, tmp_path, text):
    if text:
        (tmp_path / "ca.pem").write_text(text)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "ca.pem"))
    failure = exchange(secure[0], {}, 20)
    assert failure.reason.startswith("REQUESTS_CA_BUNDLE names")
    assert not failure.may_pass


@pytest.mark.parametrize("variable", ["HTTP_PROXY", "all_proxy"])
def test_a_proxy_is_used_but_never_for_loopback(monkeypatch, variable):
    with serving(Echo) as proxy, http_client(20) as client:
        monkeypatch.setenv(variable, proxy.address)
        assert client.get(ELSEWHERE).text == ELSEWHERE
        assert client.get(f"http://{proxy.address}/a").text == "/a"


@pytest.mark.parametrize("scheme", ["socks5", "socks5h", "socks"])
def test_a_socks_proxy(monkeypatch, scheme):
    with serving(Socks) as proxy:
        monkeypatch.setenv("ALL_PROXY", f"{scheme}://{proxy.address}")
        assert exchange(ELSEWHERE, {}, 20).body == b"/data"
        assert proxy.asked == b"agency.invalid"


@pytest.mark.parametrize(
    ("url", "proxy"),
    [
        ("https://a.invalid", "http://127.0.0.1:1"),
        ("http://a.invalid", "socks5://127.0.0.1:2"),
        ("https://data.inside.invalid:8443", None),
        ("https://localhost:4200", None),
        ("http://[::1]:4200", None),
        ("http://127.0.0.2", None),
    ],
)
def test_which_proxy_applies(monkeypatch, url, proxy):
    monkeypatch.setenv("HTTPS_PROXY", "127.0.0.1:1")
    monkeypatch.setenv("ALL_PROXY", "socks5://127.0.0.1:2")
    monkeypatch.setenv("NO_PROXY", ".inside.invalid")
    assert route.proxy_for(httpx.URL(url)) == proxy


def test_a_wrong_proxy_is_refused_and_its_password_not_shown(monkeypatch):
    monkeypatch.setenv("ALL_PROXY", "socks4://me:s3cret@127.0.0.1:1")
    with http_client(20) as client, pytest.raises(ConfigError, match="ALL_PROXY") as caught:
        client.get(ELSEWHERE)
    assert "s3cret" not in f"{caught.value}{caught.value.__context__}"
