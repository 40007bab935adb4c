"""The SOAP client. URLs come from third-party metadata, so it guards against SSRF and limits time and size."""

import socket
import ssl
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress
from functools import cache
from http.client import HTTPConnection, HTTPException
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from threading import Thread, Timer
from urllib.parse import urlsplit, urlunsplit

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm

from vho.core import tls
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.settings.value_types import write_duration, write_size
from vho.federation.saml_config import saml_rules
from vho.saml import soap
from vho.saml.errors import quoted
from vho.saml.metadata.entities import PeerKey
from vho.saml.security import peer_keys

_HEADERS = {
    "Content-Type": soap.CONTENT_TYPE,
    "SOAPAction": '"http://www.oasis-open.org/committees/security"',
    "Cache-Control": "no-cache, no-store",
    "User-Agent": "VHO",
}
_NAT64 = ip_network("64:ff9b::/96")


class Unreachable(Refusal):
    """The service gave no usable answer."""


class NoAnswer(Unreachable):
    """A connection failure or timeout, which any other request would meet too."""


def call(runtime: Runtime, url: str, body: bytes, keys: Sequence[PeerKey] = ()) -> bytes:
    """Posts an envelope and returns the answer's. With the service's keys, TLS is trusted by them too (IIP-MD06)."""
    timeout = runtime.settings.back_channel.timeout
    deadline = time.monotonic() + timeout.total_seconds()
    try:
        try:
            return _Call(runtime, url, deadline).post(body)
        except ssl.SSLCertVerificationError:
            if not (signing := [key for key in keys if key.signs]):
                raise
            strong = peer_keys.strong_enough(signing, rules=saml_rules(runtime.settings), whose=url)
            return _Call(runtime, url, deadline).post(body, strong)
    except (OSError, HTTPException, ValueError, UnsupportedAlgorithm, x509.InvalidVersion) as error:
        if isinstance(error, TimeoutError) or time.monotonic() >= deadline:
            raise NoAnswer(f"{url} took more than {write_duration(timeout)} (back_channel.timeout).") from None
        raise NoAnswer(f"Cannot call {url}: {quoted(str(error))}.") from None


def is_allowed(written: str, private_networks: Sequence[str]) -> bool:
    address = _unwrapped(ip_address(written))
    is_special = address.is_multicast or address.is_reserved or getattr(address, "is_site_local", False)
    return (address.is_global and not is_special) or any(address in ip_network(one) for one in private_networks)


def _unwrapped(address: IPv4Address | IPv6Address) -> IPv4Address | IPv6Address:
    """The IPv4 address inside a NAT64, 6to4 or IPv4-mapped one."""
    if isinstance(address, IPv4Address):
        return address
    if address in _NAT64:
        return IPv4Address(address.packed[-4:])
    return address.ipv4_mapped or address.sixtofour or address


class _Call:
    """One request, by http.client on our own socket, so that no proxy or redirect is followed."""

    def __init__(self, runtime: Runtime, url: str, deadline: float) -> None:
        self.settings, self.url, self.parts, self.deadline = runtime.settings, url, urlsplit(url), deadline
        if self.parts.scheme not in ("http", "https") or not self.parts.hostname:
            raise ValueError("it is not an http or https address")
        self.host, self.is_tls = self.parts.hostname, self.parts.scheme == "https"
        self.port = self.parts.port or (443 if self.is_tls else 80)

    def post(self, body: bytes, pinned: Sequence[PeerKey] | None = None) -> bytes:
        target, limit = urlunsplit(("", "", self.parts.path or "/", self.parts.query, "")), self.settings.limits
        host = self.parts.netloc.rpartition("@")[2].encode("idna").decode()
        with self._connect() as plain, self._cut_at_deadline(plain), closing(HTTPConnection(self.host, 0)) as http:
            http.sock = self._secure(plain, pinned) if self.is_tls else plain
            http.request("POST", target, body, _HEADERS | {"Host": host})
            with http.getresponse() as response:
                if not 200 <= response.status < 300:
                    raise Unreachable(f"{self.url} answered with the HTTP status {response.status}.")
                answer = b""
                while len(answer) <= limit.message_size and (chunk := response.read1(2**14)):
                    answer += chunk
        if len(answer) > limit.message_size:
            raise Unreachable(f"{self.url} sent more than {write_size(limit.message_size)} (limits.message_size).")
        self._seconds_left()  # A cut connection looks like the end of the answer.
        return answer

    def _seconds_left(self) -> float:
        if (left := self.deadline - time.monotonic()) <= 0:
            raise TimeoutError
        return left

    def _addresses(self) -> list[str]:
        """getaddrinfo has no timeout, so it runs in a thread."""
        found: Future[list[str]] = Future()

        def look_up() -> None:
            try:
                answers = socket.getaddrinfo(self.host, self.port, type=socket.SOCK_STREAM)
                found.set_result([str(answer[4][0]) for answer in answers])
            except (OSError, ValueError) as error:
                found.set_exception(error)

        Thread(target=look_up, daemon=True).start()
        return found.result(self._seconds_left())

    def _connect(self) -> socket.socket:
        """Connects to an address that was checked, with no second look-up (DNS rebinding)."""
        addresses = self._addresses()
        allowed = [one for one in addresses if is_allowed(one, self.settings.back_channel.private_networks)]
        if not allowed:
            raise Unreachable(
                f"{self.url} is at the private address {addresses[0]}. "
                "If that is right, add it to back_channel.private_networks."
            )
        for address in allowed[:-1]:
            with suppress(OSError):
                return socket.create_connection((address, self.port), self._seconds_left() / 2)
        return socket.create_connection((allowed[-1], self.port), self._seconds_left())

    @contextmanager
    def _cut_at_deadline(self, connected: socket.socket) -> Iterator[None]:
        """A slow drip never trips the socket timeout, so a timer closes it. The dup survives the TLS wrap."""
        connected.settimeout(self._seconds_left())
        with connected.dup() as copy:
            alarm = Timer(self._seconds_left(), _cut, [copy])
            alarm.start()
            try:
                yield
            finally:
                alarm.cancel()
                alarm.join()

    def _secure(self, plain: socket.socket, pinned: Sequence[PeerKey] | None) -> ssl.SSLSocket:
        secured = _tls(by_authority=pinned is None).wrap_socket(plain, server_hostname=self.host)
        if pinned is None:
            return secured
        try:
            shown = x509.load_der_x509_certificate(secured.getpeercert(binary_form=True) or b"").public_key()
            if not any(shown == peer_keys.load(key.public_key) for key in pinned):
                raise Unreachable(f"The certificate of {self.url} is from no known authority, nor in its metadata.")
        except BaseException:
            secured.close()
            raise
        return secured


def _cut(connected: socket.socket) -> None:
    with suppress(OSError):
        connected.shutdown(socket.SHUT_RDWR)


@cache
def _tls(*, by_authority: bool) -> ssl.SSLContext:
    if by_authority:
        return tls.client_context()
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE  # The key is compared before anything is sent.
    return context
