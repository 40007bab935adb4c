import ssl
import time
from contextlib import contextmanager, suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from cryptography.hazmat.primitives.serialization import Encoding

from tests.support.saml import credential, private_pem
from vho.protocols.saml.soap_client import Unreachable, call, is_allowed

on_loopback = pytest.mark.settings(back_channel={"private_networks": ["127.0.0.1"], "timeout": "1 second"})


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.seen.append(self.path)
        with suppress(OSError):
            if self.path == "/trickle":
                for byte in b"HTTP/1.0 200 OK\r\nSlow: " + b"x" * 30:
                    self.wfile.write(bytes([byte]))
                    time.sleep(0.1)
                return
            self.send_response(307 if self.path == "/moved" else 200)
            self.send_header("Location", "/echo")
            self.end_headers()
            self.wfile.write(b"x" * 2**22 if self.path == "/large" else body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.seen, server.url = [], f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}"
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def test_which_addresses_are_private():
    private = "127.0.0.1 10.1.2.3 172.16.0.1 192.168.0.1 169.254.1.1 100.64.0.1 0.0.0.0 224.0.0.1 :: ::1 fe80::1%1"
    wrapped = "fd00::1 fec0::1 ff0e::1 ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 2002:a00:1::"
    assert [one for one in f"{private} {wrapped}".split() if is_allowed(one, [])] == []
    assert all(is_allowed(one, []) for one in ("193.0.0.1", "2a00::1", "64:ff9b::193.0.0.1"))
    assert [is_allowed(one, ["10.1.0.0/16"]) for one in ("10.1.2.3", "::ffff:10.1.2.3", "10.2.0.1")] == [1, 1, 0]


def test_a_private_address_is_not_called_however_it_is_written(runtime):
    with serving() as server:
        for host in ("127.0.0.1", "localhost", "2130706433"):
            with pytest.raises(Unreachable, match=r"back_channel\.private_networks"):
                call(runtime, f"http://{host}:{server.server_port}/echo", b"hello")
    assert server.seen == []


@on_loopback
def test_a_call_is_limited_and_goes_nowhere_else(runtime, monkeypatch):
    with serving() as server, serving() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        assert call(runtime, f"{server.url}/echo?a=1", b"hello") == b"hello"
        for path, cause in [("moved", "status 307"), ("large", "message_size"), ("trickle", "more than 1 second")]:
            began = time.monotonic()
            with pytest.raises(Unreachable, match=cause):
                call(runtime, f"{server.url}/{path}", b"hello")
            assert time.monotonic() - began < 3
    assert (server.seen, proxy.seen) == (["/echo?a=1", "/moved", "/large", "/trickle"], [])
    for url in ("ftp://127.0.0.1/", "http://127.0.0.1:99999/", "http://["):
        with pytest.raises(Unreachable, match="Cannot call"):
            call(runtime, url, b"hello")


@pytest.mark.settings(back_channel={"private_networks": ["127.0.0.1"]})
def test_tls_is_trusted_by_a_signing_key_in_metadata(runtime, tmp_path):
    key, pem, tls = credential("service"), tmp_path / "tls.pem", ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    pem.write_bytes(private_pem(key) + key.certificate.public_bytes(Encoding.PEM))
    tls.load_cert_chain(pem)
    other = credential("other").as_peer_key()
    with serving(tls) as server:
        for keys in ([], [other], [replace(key.as_peer_key(), signs=False)]):
            with pytest.raises(Unreachable, match=r"(?i)certificate"):
                call(runtime, server.url, b"hello", keys)
        assert server.seen == []
        assert call(runtime, server.url, b"hello", [other, key.as_peer_key()]) == b"hello"
