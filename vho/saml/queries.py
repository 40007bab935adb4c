"""Reading an AttributeQuery (SAML Core 3.3.2.3), and narrowing a release to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from vho.saml import constants
from vho.saml.assertions import Attribute, NameId
from vho.saml.constants import Status
from vho.saml.errors import Malformed
from vho.saml.name_ids import read_name_id
from vho.saml.rules import Rules
from vho.saml.security.credentials import Credential
from vho.saml.security.encryption import decrypt
from vho.saml.xml import SAML, Element, attribute_of, only_child, optional_child

_FORMATS = (constants.PERSISTENT, constants.TRANSIENT, constants.UNSPECIFIED)


@dataclass(frozen=True, slots=True)
class QueriedAttribute:
    name: str
    values: frozenset[str]
    """Empty for all of them."""


@dataclass(frozen=True, slots=True)
class AttributeQuery:
    id: str
    subject: NameId
    wishes: tuple[QueriedAttribute, ...]
    """Empty for all that may be released."""
    failure: Status | None


def read(element: Element, query_id: str, credentials: Sequence[Credential], *, rules: Rules) -> AttributeQuery:
    """Only once its signature has been checked, so that a stranger cannot make us decrypt."""
    subject = only_child(element, SAML + "Subject")
    if (encrypted := optional_child(subject, SAML + "EncryptedID")) is not None:
        name_id = read_name_id(decrypt(encrypted, SAML + "NameID", credentials, rules=rules))
    else:
        name_id = read_name_id(only_child(subject, SAML + "NameID"))
    if not name_id.value:
        raise Malformed("The NameID is empty.")
    attributes = list(element.iterchildren(SAML + "Attribute"))
    named = {(name, one.get("NameFormat")) for one in attributes if (name := attribute_of(one, "Name"))}
    failure = None
    if element.get("Version") != "2.0":
        failure = Status.VERSION_MISMATCH
    elif len(named) != len(attributes):
        failure = Status.INVALID_ATTRIBUTE
    # Our answer confirms nobody, so it could not match such a Subject strongly (SAML Core 3.3.4).
    elif subject.find(SAML + "SubjectConfirmation") is not None or name_id.format not in _FORMATS:
        failure = Status.REQUEST_UNSUPPORTED
    return AttributeQuery(query_id, name_id, tuple(map(_wish, attributes)), failure)


def _wish(attribute: Element) -> QueriedAttribute:
    values = attribute.iterchildren(SAML + "AttributeValue")
    return QueriedAttribute(
        attribute_of(attribute, "Name") or "", frozenset("".join(one.itertext()).strip() for one in values)
    )


def narrowed(attribute: Attribute, query: AttributeQuery, answers_to: Callable[[str], bool]) -> Attribute:
    """It is left with no values if the query does not ask for it."""
    wishes = [wish for wish in query.wishes if answers_to(wish.name)]
    if not query.wishes or any(not wish.values for wish in wishes):
        return attribute
    wanted = {value for wish in wishes for value in wish.values}
    kept = (one for one in attribute.values if (one.value if isinstance(one, NameId) else one) in wanted)
    return replace(attribute, values=tuple(kept))
