import gzip
from datetime import timedelta

import pytest

from tests.support.feed_server import LAST_MODIFIED
from vho.core.settings.federation import FederationSettings
from vho.federation.download import Unavailable, Validators, download
from vho.saml.errors import TooLarge

BRIEF = timedelta(milliseconds=300)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "feed.xml"


@pytest.fixture
def get(server, file):
    server.feed = b"the feed"

    def get(known=None, **settings):
        return download(
            server.url, file, known or Validators(), settings=FederationSettings(**settings), max_bytes=2**20
        )

    return get


def test_a_second_download_is_conditional(server, get, file):
    known = get()
    assert file.read_bytes() == b"the feed"
    assert get(known) is None
    assert server.requests[-1]["If-Modified-Since"] == LAST_MODIFIED
    server.feed = b"a new feed"
    assert get(known).etag != known.etag
    assert file.read_bytes() == b"a new feed"


def test_gzip_is_offered_and_undone(server, get, file):
    server.answer = lambda request: request.reply(200, gzip.compress(b"the feed"), {"Content-Encoding": "gzip"})
    assert get() == Validators()
    assert (server.requests[0]["Accept-Encoding"], file.read_bytes()) == ("gzip", b"the feed")


@pytest.mark.parametrize("status", [204, 206, 304, 404, 500, 503])
def test_any_other_status_is_a_failure(server, get, status):
    server.answer = lambda request: request.reply(status)
    with pytest.raises(Unavailable, match=f"status {status}"):
        get()


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_is_followed(server, get, file, status):
    def answer(request):
        return request.serve_feed() if request.path == "/new" else request.reply(status, b"", {"Location": "/new"})

    server.answer = answer
    get()
    assert file.read_bytes() == b"the feed"


@pytest.mark.parametrize(
    ("target", "cause", "requests"),
    [
        ("/feed.xml", "more than 5 redirects", 6),
        ("file://{file}", "not an http or https address", 1),
        ("http://localhost:{port}/feed.xml", "private address", 1),
    ],
)
def test_a_redirect_that_leads_astray_is_not_followed(server, get, file, target, cause, requests):
    location = target.format(file=file, port=server.server_port)
    server.answer = lambda request: request.reply(302, b"", {"Location": location})
    with pytest.raises(Unavailable, match=cause):
        get()
    assert len(server.requests) == requests


def test_a_cut_off_download_is_a_failure(server, get):
    server.answer = lambda request: request.reply(200, b"the fe", {"Content-Length": 8})
    with pytest.raises(Unavailable, match="cut off"):
        get()


def test_a_server_that_is_down_is_named(server, get):
    server.__exit__()
    with pytest.raises(Unavailable, match=r"Cannot fetch http://127.*refused"):
        get()


def test_a_silent_server_is_given_up_on(server, get):
    server.answer = lambda request: request.hang()
    with pytest.raises(Unavailable, match="sent nothing"):
        get(connect_timeout=BRIEF)


@pytest.mark.parametrize("length", [None, 100_000])
def test_a_trickle_ends_at_the_time_limit(server, get, length):
    def trickle(request):
        request.reply(200, b"", {"Content-Length": length})
        while not server.closing.wait(0.02):
            request.wfile.write(b" ")

    server.answer = trickle
    with pytest.raises(Unavailable, match="download_timeout"):
        get(download_timeout=timedelta(seconds=1))


def test_a_declared_size_past_the_limit_is_refused_before_the_body(server, get, file):
    server.answer = lambda request: request.reply(200, b"", {"Content-Length": 2**20 + 1})
    with pytest.raises(TooLarge, match="1 MiB"):
        get()
    assert not file.exists()


def test_an_endless_download_stops_at_the_limit(server, get, file):
    def endless(request):
        request.reply(200, b"", {"Content-Length": None})
        while not server.closing.is_set():
            request.wfile.write(b" " * 2**16)

    server.answer = endless
    with pytest.raises(TooLarge):
        get()
    assert file.stat().st_size <= 2**20


def test_the_limit_counts_bytes_after_gzip(server, get, file):
    server.answer = lambda request: request.reply(200, gzip.compress(bytes(2**23)), {"Content-Encoding": "gzip"})
    with pytest.raises(TooLarge):
        get()
    assert file.stat().st_size <= 2**20


def test_the_environments_proxy_is_used(server, file, monkeypatch):
    monkeypatch.setattr("vho.federation.download.is_loopback", lambda host: False)
    monkeypatch.setenv("http_proxy", f"http://me:p%40ss@127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "")
    server.answer = lambda request: request.reply(200, request.path.encode())
    download(server.url, file, Validators(), settings=FederationSettings(), max_bytes=100)
    assert (file.read_text(), server.requests[0]["Proxy-Authorization"]) == (server.url, "Basic bWU6cEBzcw==")
