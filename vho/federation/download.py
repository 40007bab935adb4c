"""Downloads a URL to a file by conditional GET, with time and size limits."""

import re
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from ipaddress import ip_address
from pathlib import Path
from threading import Timer
from typing import Any
from urllib.parse import unquote, urljoin
from urllib.request import getproxies, proxy_bypass

import urllib3
from urllib3.exceptions import HTTPError, ProtocolError, ReadTimeoutError

from vho.core import tls
from vho.core.errors import Refusal
from vho.core.settings.federation import FederationSettings
from vho.core.settings.value_types import is_loopback, write_duration, write_size
from vho.saml.errors import TooLarge, quoted

MAX_REDIRECTS = 5
ANY_XML = "application/samlmetadata+xml, application/xml;q=0.9, */*;q=0.5"
_HEADERS = {"Accept-Encoding": "gzip", "User-Agent": "VHO"}


class Unavailable(Refusal):
    """The feed could not be fetched."""


class TooSlow(Unavailable):
    pass


class Absent(Unavailable):
    def __init__(self, url: str, cache_control: str) -> None:
        super().__init__(f"{url} answered with the HTTP status 404.")
        seconds = re.search(r"\bmax-age=([0-9]{1,9})", cache_control)
        self.max_age = timedelta(seconds=int(seconds[1])) if seconds else None


@dataclass(frozen=True)
class Validators:
    etag: str | None = None
    last_modified: str | None = None


def download(
    url: str, to: Path, known: Validators, *, settings: FederationSettings, max_bytes: int, accept: str = ANY_XML
) -> Validators | None:
    """Returns None if the server says that the stored copy is still current."""
    conditions = {"If-None-Match": known.etag, "If-Modified-Since": known.last_modified}
    conditions_sent = {name: value for name, value in conditions.items() if value}
    deadline = time.monotonic() + settings.download_timeout.total_seconds()
    socket_timeout = min(settings.connect_timeout, settings.download_timeout)
    try:
        for _ in range(MAX_REDIRECTS + 1):
            with (
                _with_header_deadline(_connections(url), url, deadline) as connections,
                connections.request(
                    "GET",
                    url,
                    headers={"Accept": accept} | _HEADERS | conditions_sent,
                    timeout=socket_timeout.total_seconds(),
                    retries=False,
                    redirect=False,
                    preload_content=False,
                ) as response,
            ):
                if target := response.get_redirect_location():
                    url = _redirect_target(url, target)
                    continue
                if response.status == 304 and conditions_sent:
                    return None
                if response.status == 404:
                    raise Absent(url, response.headers.get("Cache-Control", ""))
                if response.status != 200:
                    raise Unavailable(f"{url} answered with the HTTP status {response.status}.")
                if not _save(response, to, deadline, max_bytes):
                    limit = write_duration(settings.download_timeout)
                    raise TooSlow(f"Downloading {url} took more than {limit} (federation.download_timeout).")
                return Validators(_validator(response, "ETag"), _validator(response, "Last-Modified"))
    except ReadTimeoutError:
        raise Unavailable(f"{url} sent nothing for {write_duration(socket_timeout)}.") from None
    except ProtocolError as error:
        raise Unavailable(f"The download of {url} was cut off: {quoted(str(error.args[-1]))}.") from None
    except (HTTPError, OSError, ValueError) as error:
        raise Unavailable(f"Cannot fetch {url}: {quoted(str(error.__cause__ or error))}.") from None
    raise Unavailable(f"{url} lies behind more than {MAX_REDIRECTS} redirects.")


def _save(response: urllib3.BaseHTTPResponse, to: Path, deadline: float, max_bytes: int) -> bool:
    """Returns whether it finished in time."""
    too_large = TooLarge(f"The feed is larger than {write_size(max_bytes)} (limits.feed_size).")
    if (response.length_remaining or 0) > max_bytes:
        raise too_large
    try:
        with _interrupted_at(deadline, response.shutdown), to.open("wb") as file:
            for chunk in response.stream(2**18):
                if file.tell() + len(chunk) > max_bytes:
                    raise too_large
                file.write(chunk)
    except HTTPError:
        if time.monotonic() < deadline:
            raise
    return time.monotonic() < deadline


@contextmanager
def _interrupted_at(deadline: float, shut_down: Callable[[], None]) -> Iterator[None]:
    """A slow trickle never triggers the socket timeout, so a timer interrupts the read."""

    def interrupt() -> None:
        # The read may have just ended, and TLS inside a proxy's TLS has no shutdown.
        with suppress(OSError, RuntimeError, ValueError, AttributeError):
            shut_down()

    timer = Timer(deadline - time.monotonic(), interrupt)
    timer.daemon = True  # SIGTERM can arrive before anything would cancel it, and it must not delay the exit.
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _with_header_deadline(connections: urllib3.PoolManager, url: str, deadline: float) -> urllib3.PoolManager:
    """Enforces the deadline on the response headers too, which arrive before there is a response to interrupt."""
    pool: Any = connections.connection_from_url(url)

    class DeadlineConnection(pool.ConnectionCls):  # type: ignore[misc]
        def getresponse(self) -> Any:
            connection = self.sock
            # Slightly after the deadline, so that a silent server is reported as a read timeout.
            with _interrupted_at(deadline + 0.5, lambda: connection.shutdown(socket.SHUT_RD)):
                return super().getresponse()

    pool.ConnectionCls = DeadlineConnection
    return connections


def _connections(url: str) -> urllib3.PoolManager:
    address = urllib3.util.parse_url(url)
    host, proxy = _host(url), getproxies().get(address.scheme or "")
    # Loading the system's CA certificates is slow, so plain HTTP skips it.
    trust = tls.client_context() if address.scheme == "https" else None
    if not proxy or is_loopback(host) or proxy_bypass(host):
        return urllib3.PoolManager(ssl_context=trust)
    proxy = proxy if "://" in proxy else f"http://{proxy}"
    login = urllib3.util.parse_url(proxy).auth
    headers = urllib3.make_headers(proxy_basic_auth=login and unquote(login))
    return urllib3.ProxyManager(proxy, proxy_headers=headers, ssl_context=trust, proxy_ssl_context=tls.client_context())


def _redirect_target(url: str, target: str) -> str:
    """Prevents SSRF: a redirect over plain HTTP can be forged, so it may not lead to another, private host."""
    target = urljoin(url, target)
    if not (target.lower().startswith(("http://", "https://")) and target.isprintable()):
        raise Unavailable(f"{url} redirects to {quoted(target)}, which is not an http or https address.")
    if _host(target) != _host(url) and _is_private(_host(target)):
        raise Unavailable(f"{url} redirects to the private address {quoted(target)}. If that is right, name it.")
    return target


def _host(url: str) -> str:
    return (urllib3.util.parse_url(url).host or "").strip("[]")


def _is_private(host: str) -> bool:
    try:
        return any(not ip_address(found[4][0]).is_global for found in socket.getaddrinfo(host, None))
    except socket.gaierror:
        return False  # Behind a proxy, public names often do not resolve.


def _validator(response: urllib3.BaseHTTPResponse, header: str) -> str | None:
    """Ignores a value that is not a valid request header, since it would fail every later refresh."""
    value = response.headers.get(header, "")
    return value if 0 < len(value) <= 512 and value.isascii() and value.isprintable() else None
