"""Identifies a federated administrator from an assertion. An e-mail address is never used as the identity."""

import re
from collections.abc import Iterator

from vho.attributes import catalogue
from vho.attributes.catalogue import PAIRWISE_ID, PRINCIPAL_NAME, SUBJECT_ID, TARGETED_ID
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
    def __init__(self, provider: IdentityProvider, attributes: Attributes, errors: list[str]) -> None:
        came = quoted(", ".join(attributes)) if attributes else "none"
        super().__init__(
            f"{provider.entity_id} sent no usable {SUBJECT_ID}, {PAIRWISE_ID}, persistent NameID, {TARGETED_ID} or "
            f"{PRINCIPAL_NAME}. {''.join(f'{error} ' for error in errors)}Attributes that came: {came}."
        )


def identify(login: Login, provider: IdentityProvider, audience: str) -> FederatedIdentity:
    """Tries identifiers in a fixed order, non-reassignable first, so that the same release gives the same identity."""
    attributes = _by_own_names(login)
    errors: list[str] = []
    identifiers = {
        SUBJECT_ID: _scoped(attributes, SUBJECT_ID, _SUBJECT_SYNTAX, provider, errors),
        PAIRWISE_ID: _scoped(attributes, PAIRWISE_ID, _SUBJECT_SYNTAX, provider, errors),
        PERSISTENT_ID: next(_persistent(login, attributes, audience, errors), None),
        PRINCIPAL_NAME: _scoped(attributes, PRINCIPAL_NAME, _PRINCIPAL_SYNTAX, provider, errors),
    }
    for kind, value in identifiers.items():
        if value:
            label = identifiers[PRINCIPAL_NAME] or value
            return FederatedIdentity(
                issuer=provider.entity_id,
                subject=f"{kind}:{value}",
                label=label,
                name=_name(attributes) or label,
                mail=next(iter(_texts(attributes, catalogue.MAIL)), None),
                entitlements=tuple(dict.fromkeys(_texts(attributes, catalogue.ENTITLEMENT))),
            )
    raise NoIdentifier(provider, attributes, errors)


def _by_own_names(login: Login) -> Attributes:
    """By catalogue name. Values sent under both the urn:oid and the legacy name are deduplicated."""
    found: Attributes = {}
    for saml_name, values in login.attributes.items():
        if definition := catalogue.find(saml_name):
            found[definition.name] = tuple(dict.fromkeys((*found.get(definition.name, ()), *values)))
    return found


def _scoped(
    attributes: Attributes, name: str, syntax: re.Pattern[str], provider: IdentityProvider, errors: list[str]
) -> str | None:
    if name not in attributes:
        return None
    value, *others = attributes[name]
    if others or not isinstance(value, str) or not syntax.fullmatch(value.strip()):
        errors.append(f"Its {name} is not one value of the form name@scope.")
        return None
    value = value.strip().lower()
    scope = value.partition("@")[2]
    if scope not in (own.lower() for own in provider.scopes if own.isascii()):
        errors.append(f"Its {name} has the scope {quoted(scope)}, which its metadata does not list.")
        return None
    return value


def _persistent(login: Login, attributes: Attributes, audience: str, errors: list[str]) -> Iterator[str]:
    """The NameID and eduPersonTargetedID have the same value (SAML Core 8.3.7), so a provider may use either."""
    candidates = [login.name_id] if login.name_id else []
    if len(targeted := attributes.get(TARGETED_ID, ())) == 1:
        value = targeted[0]
        candidates.append(NameId(value.strip(), constants.PERSISTENT) if isinstance(value, str) else value)
    for name_id in candidates:
        if name_id.format != constants.PERSISTENT:
            continue
        if name_id.name_qualifier not in (None, login.issuer) or name_id.sp_name_qualifier not in (None, audience):
            errors.append("Its persistent identifier is qualified with another identity provider or service.")
        elif not (0 < len(name_id.value) <= LONGEST and name_id.value.isprintable()):
            errors.append(f"Its persistent identifier is not one line of 1 to {LONGEST} characters.")
        else:
            yield name_id.value


def _texts(attributes: Attributes, name: str) -> list[str]:
    return [text for value in attributes.get(name, ()) if isinstance(value, str) and (text := value.strip())]


def _name(attributes: Attributes) -> str:
    composed = _texts(attributes, catalogue.GIVEN_NAME)[:1] + _texts(attributes, catalogue.SURNAME)[:1]
    parts = _texts(attributes, catalogue.DISPLAY_NAME)[:1] or composed
    return sanitize.strip_controls(" ".join(" ".join(parts).split()))[:LONGEST].strip()
