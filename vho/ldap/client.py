"""An LDAP connection with verified TLS and an overall deadline. It follows no referrals."""

import socket
import ssl
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from threading import Timer
from typing import Any
from urllib.parse import urlsplit

import ldap3
from ldap3.core import results
from ldap3.core.exceptions import LDAPException

from vho.core import sanitize, tls
from vho.core.i18n import Phrase, _
from vho.core.settings.value_types import is_loopback
from vho.ldap import binds
from vho.ldap.servers import BindRefused, DirectoryError, Server, can_be_password
from vho.ldap.verdicts import Verdict

PAGE_SIZE = 500
"""OpenLDAP's default limit. Active Directory's is 1,000."""
PAGED_RESULTS = "1.2.840.113556.1.4.319"
SOCKET_TIMEOUT_SECONDS = 30


@dataclass(frozen=True, slots=True)
class Record:
    dn: str
    values: dict[str, list[bytes]]
    """By the attribute's name in lower case."""

    def texts(self, attribute: str) -> list[str]:
        """Bytes that are not UTF-8 become surrogates, which every check of a value refuses."""
        return [value.decode(errors="surrogateescape") for value in self.values.get(attribute.lower(), ())]


class _VerifiedTls(ldap3.Tls):
    """ldap3 turns OpenSSL's check of the host name off, sends no SNI, and keeps only the text of an error."""

    def __init__(self, authorities: str) -> None:
        super().__init__(validate=ssl.CERT_REQUIRED)
        self.authorities = authorities
        self.verify_error: str | None = None

    def wrap_socket(self, connection: Any, do_handshake: bool = False) -> None:
        context = tls.client_context(ca_certificates=self.authorities)
        try:
            connection.socket = context.wrap_socket(connection.socket, server_hostname=connection.server.host)
        except ssl.SSLCertVerificationError as error:
            self.verify_error = error.verify_message.rstrip(".")
            raise


class Client:
    def __init__(self, server: Server, seconds: int) -> None:
        parts = urlsplit(server.url)
        self.server, self.is_ldaps, self.is_past_deadline = server, parts.scheme == "ldaps", False
        self.tls, timeout = _VerifiedTls(server.ca_certificates), min(seconds, SOCKET_TIMEOUT_SECONDS)
        host = parts.hostname or ""
        if not (self.is_ldaps or server.start_tls or is_loopback(host)):
            raise DirectoryError(_("Use ldaps:// or StartTLS: passwords must not cross a network unencrypted."))
        self.connection: Any = ldap3.Connection(
            ldap3.Server(
                f"[{host}]" if ":" in host else host,
                parts.port or (636 if self.is_ldaps else 389),
                use_ssl=self.is_ldaps,
                tls=self.tls,
                get_info=ldap3.NONE,
                allowed_referral_hosts=[],
                connect_timeout=max(1, timeout // 2),
            ),
            auto_referrals=False,
            # ldap3 does not notice when fetching a further range fails.
            auto_range=False,
            return_empty_attributes=False,
            check_names=False,
            read_only=True,
            receive_timeout=timeout,
        )

    def open(self) -> None:
        with self._translating_errors():
            self.connection.open(read_server_info=False)
            if self.server.start_tls and not self.is_ldaps and not self.connection.start_tls(read_server_info=False):
                raise LDAPException("StartTLS was refused")
        if self.server.bind_dn:
            self.bind(self.server.bind_dn, self.server.password)

    def bind(self, dn: str, password: str) -> None:
        verdict = self.check_password(dn, password)
        if verdict.cause:
            detail = verdict.cause.name.lower().replace("_", " ")
            raise BindRefused(_("The directory refused the bind DN ({detail}). Mend its account there.", detail=detail))
        if not verdict.is_right:
            raise BindRefused(_("The directory refused the bind DN or its password. Check both."))

    def check_password(self, dn: str, password: str) -> Verdict:
        """Checks a password by binding, after which the connection is no longer bound as the service account."""
        # RFC 4513 5.1.2: a server may take a bind without a password for an anonymous one, and report success.
        if not (dn and can_be_password(password)):
            return Verdict(False)
        # As bytes, or ldap3 would put it through SASLprep, which changes some passwords and refuses others.
        self.connection.user, self.connection.password = dn, password.encode()
        self.connection.authentication = ldap3.SIMPLE
        with self._translating_errors():
            self.connection.bind(read_server_info=False, controls=[(binds.PASSWORD_POLICY, False, None)])
            verdict = binds.verdict_of(self.connection.result)
        if verdict is None:
            raise DirectoryError(_explain(self.connection.result, dn))
        return verdict

    def search(self, base: str, condition: str, attributes: Sequence[str]) -> Iterator[Record]:
        """A paged subtree search. It raises rather than return partial results, and skips referrals."""
        cookie = None
        while True:
            page = self._search(base, condition, ldap3.SUBTREE, attributes, paged_size=PAGE_SIZE, paged_cookie=cookie)
            controls = self.connection.result.get("controls") or {}
            cookie = controls.get(PAGED_RESULTS, {}).get("value", {}).get("cookie")
            yield from map(self._with_all_ranges, page)
            if not cookie:
                return

    def _with_all_ranges(self, record: Record) -> Record:
        """Active Directory sends 1,500 values at a time, as `member;range=0-1499`, and the last as `1500-*`."""
        for ranged in [name for name in record.values if ";range=" in name]:
            name, values = ranged.partition(";range=")[0], record.values.pop(ranged)
            while not ranged.endswith("-*"):
                wanted = f"{name};range={len(values)}-"
                found = self._search(record.dn, "(objectClass=*)", ldap3.BASE, [f"{wanted}*"])
                parts = [part for one in found for part in one.values.items() if part[0].startswith(wanted)]
                if not parts:
                    raise DirectoryError(_("The directory sent only some of the values of {dn}.", dn=record.dn))
                ranged, more = parts[0]
                values += more
            record.values[name] = values
        return record

    def _search(self, base: str, condition: str, scope: str, attributes: Sequence[str], **paging: Any) -> list[Record]:
        with self._translating_errors():
            self.connection.search(base, condition, scope, ldap3.DEREF_NEVER, list(attributes), **paging)
        if self.connection.result["result"] != results.RESULT_SUCCESS:
            raise DirectoryError(_explain(self.connection.result, base))
        return [
            Record(one["dn"], {name.lower(): list(values) for name, values in one["raw_attributes"].items() if values})
            for one in self.connection.response
            if one["type"] == "searchResEntry"
        ]

    @contextmanager
    def _translating_errors(self) -> Iterator[None]:
        try:
            if self.is_past_deadline:
                raise TimeoutError("timed out")
            yield
        # ldap3's decoder raises arbitrary errors on a response that is not LDAP.
        except (LDAPException, OSError, LookupError, ValueError, TypeError) as error:
            raise DirectoryError(self._explain(error)) from error

    def _explain(self, error: Exception) -> Phrase:
        url, detail = self.server.url, str(self.connection.last_error or error)
        if self.tls.verify_error:
            return _(
                "The certificate of {url} is not trusted ({detail}). "
                "Use the host name that it bears, and give the certificate of the authority that issued it.",
                url=url,
                detail=self.tls.verify_error,
            )
        if self.is_past_deadline or "timed out" in detail:
            return _("{url} did not answer in time. Check the server, and any firewall on the way.", url=url)
        return _(
            "The connection to {url} failed ({detail}). Check the host, the port, and whether it expects ldaps://.",
            url=url,
            detail=_printable(detail),
        )

    def abort(self) -> None:
        """Aborts the connection from another thread: a server that trickles bytes never trips the socket timeout."""
        self.is_past_deadline = True
        if open_socket := self.connection.socket:
            with suppress(OSError):
                socket.socket.shutdown(open_socket, socket.SHUT_RDWR)

    def close(self) -> None:
        with suppress(LDAPException, OSError):
            self.connection.unbind()
        if self.connection.socket:
            self.connection.socket.close()


@contextmanager
def connect(server: Server, *, seconds: int) -> Iterator[Client]:
    """A client bound as the service account. `seconds` is the deadline for the whole connection."""
    client = Client(server, seconds)
    deadline = Timer(seconds, client.abort)
    deadline.daemon = True
    deadline.start()
    try:
        client.open()
        yield client
    finally:
        deadline.cancel()
        client.close()


def _explain(result: dict[str, Any], dn: str) -> Phrase:
    match result["result"]:
        case results.RESULT_SIZE_LIMIT_EXCEEDED | results.RESULT_ADMIN_LIMIT_EXCEEDED:
            return _("The directory sent only some of the entries. Lift its size limit for the bind DN.")
        case results.RESULT_NO_SUCH_OBJECT:
            return _("The directory has no {dn}, or the bind DN may not read it.", dn=dn)
        case results.RESULT_REFERRAL:
            return _("The directory refers to another server for {dn}. Name that server instead.", dn=dn)
    answer = f"{result['description']} {result['message']}"
    return _("The directory answered with an error: {detail}", detail=_printable(answer))


def _printable(text: str) -> str:
    return sanitize.strip_controls(text[:300]).strip()
