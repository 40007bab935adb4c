"""Unsolicited (IdP-initiated) SSO: a sign-on that starts from a link, with no AuthnRequest (SAML Profiles 4.1.5)."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from urllib.parse import parse_qs

from vho.saml import authn_requests, bindings, messages
from vho.saml.authn_requests import AuthnRequest
from vho.saml.bindings import MAX_ENTITY_ID_LENGTH
from vho.saml.errors import Malformed, quoted
from vho.saml.metadata.entities import ServiceProvider
from vho.saml.rules import Rules
from vho.saml.xml import SAMLP, add


@dataclass(frozen=True, slots=True, kw_only=True)
class Link:
    """The link's parameters, which are unauthenticated."""

    service: str
    consumer_url: str | None
    relay_state: str | None
    binding: str | None
    name_id_format: str | None
    made_at: datetime | None


def read(query: bytes, *, rules: Rules) -> Link:
    """Accepts both Shibboleth's parameter names (first of each pair) and SimpleSAMLphp's."""
    given = parse_qs(query.decode(errors="surrogateescape"), errors="surrogateescape")
    service = _name(given, "providerId", "spentityid")
    if service is None:
        raise Malformed("The address names no service: it needs a providerId.")
    return Link(
        service=service,
        consumer_url=_name(given, "shire", "ConsumerURL"),
        relay_state=bindings.read_relay_state(_one(given, "target", "RelayState"), rules),
        binding=_name(given, "binding"),
        name_id_format=_name(given, "NameIDFormat"),
        made_at=_time(_name(given, "time")),
    )


def accept(link: Link, service: ServiceProvider, *, destination: str, now: datetime, rules: Rules) -> AuthnRequest:
    """Validated as the equivalent unsigned AuthnRequest, so a link can do nothing that such a request cannot."""
    consumer = {"AssertionConsumerServiceURL": link.consumer_url, "ProtocolBinding": link.binding}
    element = messages.begin("AuthnRequest", issuer=link.service, now=link.made_at or now, **consumer)
    add(element, SAMLP + "NameIDPolicy", Format=link.name_id_format)
    inbound = bindings.Inbound(link.service, link.relay_state, element)
    return replace(authn_requests.accept(inbound, service, destination=destination, now=now, rules=rules), id=None)


def _one(given: Mapping[str, Sequence[str]], *names: str) -> str | None:
    values = {value for name in names for value in given.get(name, ())}
    if len(values) > 1:
        raise Malformed(f"The address has more than one {' or '.join(names)}.")
    return next(iter(values), None)


def _name(given: Mapping[str, Sequence[str]], *names: str) -> str | None:
    value = (_one(given, *names) or "").strip()
    if len(value) > MAX_ENTITY_ID_LENGTH or not value.isprintable():
        raise Malformed(f"The {' or '.join(names)} must be at most {MAX_ENTITY_ID_LENGTH:,} printable characters.")
    return value or None


def _time(text: str | None) -> datetime | None:
    if text and not re.fullmatch(r"[0-9]{1,11}", text):
        raise Malformed(f"The time must be in seconds since 1970, not {quoted(text)}.")
    return datetime.fromtimestamp(int(text), UTC) if text else None
