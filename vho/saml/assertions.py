"""What an identity provider says about a person."""

import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta


@dataclass(frozen=True, slots=True)
class NameId:
    value: str
    format: str
    name_qualifier: str | None = None
    sp_name_qualifier: str | None = None


@dataclass(frozen=True, slots=True)
class Attribute:
    name: str
    friendly_name: str
    values: tuple[str | NameId, ...]


@dataclass(frozen=True, slots=True)
class Assertion:
    id: str
    name_id: NameId
    attributes: tuple[Attribute, ...]
    authn_instant: datetime
    session_index: str
    session_not_on_or_after: datetime | None
    context_class: str
    lifetime: timedelta


def new_id() -> str:
    """160 random bits (SAML Core 1.3.4). An xs:ID cannot begin with a digit."""
    return "_" + secrets.token_hex(20)
