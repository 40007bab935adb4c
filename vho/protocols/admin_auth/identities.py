"""Who somebody from another identity provider is. An e-mail address is never an identity."""

import re
from collections.abc import Iterator

from vho.attributes import catalogue
from vho.attributes.catalogue import (
    DISPLAY_NAME,
    ENTITLEMENT,
    GIVEN_NAME,
    MAIL,
    PAIRWISE_ID,
    PRINCIPAL_NAME,
    SUBJECT_ID,
    SURNAME,
    TARGETED_ID,
)
from vho.core import sanitize
from vho.core.errors import Refusal
from vho.people.administrators.federated import FederatedIdentity
from vho.saml import constants
from vho.saml.assertions import NameId
from vho.saml.errors import quoted
from vho.saml.metadata.entities import IdentityProvider
from vho.saml.service_provider import Login

PERSISTENT_ID = "persistent-id"
LONGEST = 256  # IIP-G02

# Subject Identifier Attributes Profile 3.3.1
_SUBJECT_SYNTAX = re.compile(r"[A-Za-z0-9][A-Za-z0-9=-]{0,126}@[A-Za-z0-9][A-Za-z0-9.-]{0,126}")
# ASCII only: no two spellings may fold into one identity, and no letter may pass for another.
_PRINCIPAL_SYNTAX = re.compile(r"(?=.{3,256}$)[!-?A-~]+@[A-Za-z0-9][A-Za-z0-9.-]*")

Attributes = dict[str, tuple[str | NameId, ...]]


class NoIdentifier(Refusal):
    def __init__(self, provider: IdentityProvider, attributes: Attributes, faults: list[str]) -> None:
        came = quoted(", ".join(attributes)) if attributes else "none"
        super().__init__(
            f"{provider.entity_id} sent no usable {SUBJECT_ID}, {PAIRWISE_ID}, persistent NameID, {TARGETED_ID} or "
            f"{PRINCIPAL_NAME}. {''.join(f'{fault} ' for fault in faults)}Attributes that came: {came}."
        )


def identify(login: Login, provider: IdentityProvider, audience: str) -> FederatedIdentity:
    """The order is fixed, so that the same release always names the same person. Those never reassigned come first."""
    attributes = _by_own_names(login)
    faults: list[str] = []
    identifiers = {
        SUBJECT_ID: _scoped(attributes, SUBJECT_ID, _SUBJECT_SYNTAX, provider, faults),
        PAIRWISE_ID: _scoped(attributes, PAIRWISE_ID, _SUBJECT_SYNTAX, provider, faults),
        PERSISTENT_ID: next(_persistent(login, attributes, audience, faults), None),
        PRINCIPAL_NAME: _scoped(attributes, PRINCIPAL_NAME, _PRINCIPAL_SYNTAX, provider, faults),
    }
    for kind, value in identifiers.items():
        if value:
            label = identifiers[PRINCIPAL_NAME] or value
            return FederatedIdentity(
                issuer=provider.entity_id,
                subject=f"{kind}:{value}",
                label=label,
                name=_name(attributes) or label,
                mail=next(iter(_texts(attributes, MAIL)), None),
                entitlements=tuple(dict.fromkeys(_texts(attributes, ENTITLEMENT))),
            )
    raise NoIdentifier(provider, attributes, faults)


def _by_own_names(login: Login) -> Attributes:
    """An attribute that comes under both its urn:oid and its legacy name still has each value once."""
    found: Attributes = {}
    for saml_name, values in login.attributes.items():
        if definition := catalogue.find(saml_name):
            found[definition.name] = tuple(dict.fromkeys((*found.get(definition.name, ()), *values)))
    return found


def _scoped(
    attributes: Attributes, name: str, syntax: re.Pattern[str], provider: IdentityProvider, faults: list[str]
) -> str | None:
    if name not in attributes:
        return None
    value, *others = attributes[name]
    if others or not isinstance(value, str) or not syntax.fullmatch(value.strip()):
        faults.append(f"Its {name} is not one value of the form name@scope.")
        return None
    value = value.strip().lower()
    scope = value.partition("@")[2]
    if scope not in (own.lower() for own in provider.scopes if own.isascii()):
        faults.append(f"Its {name} has the scope {quoted(scope)}, which its metadata does not list.")
        return None
    return value


def _persistent(login: Login, attributes: Attributes, audience: str, faults: list[str]) -> Iterator[str]:
    """Both carry the same value (SAML Core 8.3.7), so a provider may change from one to the other."""
    candidates = [login.name_id] if login.name_id else []
    if len(targeted := attributes.get(TARGETED_ID, ())) == 1:
        value = targeted[0]
        candidates.append(NameId(value.strip(), constants.PERSISTENT) if isinstance(value, str) else value)
    for name_id in candidates:
        if name_id.format != constants.PERSISTENT:
            continue
        if name_id.name_qualifier not in (None, login.issuer) or name_id.sp_name_qualifier not in (None, audience):
            faults.append("Its persistent identifier is qualified with another identity provider or service.")
        elif not (0 < len(name_id.value) <= LONGEST and name_id.value.isprintable()):
            faults.append(f"Its persistent identifier is not one line of 1 to {LONGEST} characters.")
        else:
            yield name_id.value


def _texts(attributes: Attributes, name: str) -> list[str]:
    return [text for value in attributes.get(name, ()) if isinstance(value, str) and (text := value.strip())]


def _name(attributes: Attributes) -> str:
    parts = _texts(attributes, DISPLAY_NAME)[:1] or _texts(attributes, GIVEN_NAME)[:1] + _texts(attributes, SURNAME)[:1]
    return sanitize.only(" ".join(" ".join(parts).split()))[:LONGEST].strip()
