"""One face for every service provider, so that one test can drive them all."""

import json
from dataclasses import asdict, dataclass

from lxml import etree

from tests.peers.names import FRIENDLY_NAMES, NAMESPACES, SAML_NAMES, URI_FORMAT
from tests.peers.peer import Peer

MD = f"{{{NAMESPACES['md']}}}"
XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"


@dataclass(frozen=True, kw_only=True)
class RequestOptions:
    binding: str = "redirect"
    """Or "post"."""
    name_id_format: str | None = None
    force_authn: bool = False
    is_passive: bool = False
    context: str | None = None
    """An AuthnContextClassRef, to be met exactly."""

    def as_json(self):
        return json.dumps(asdict(self))


@dataclass(frozen=True)
class NameId:
    value: str
    format: str
    identity_provider: str | None
    service: str | None


@dataclass(frozen=True, kw_only=True)
class SignedIn:
    issuer: str
    name_id: NameId
    context: str
    attributes: dict
    """Lists by friendly name, after the service's own filters. eduPersonTargetedID holds NameIds."""


@dataclass(frozen=True)
class Declined:
    """The service understood an error response. The codes are without their common prefix."""

    status: str
    detail: str | None


class Rejected(AssertionError):
    """The service did not accept what it was sent."""


class Service(Peer):
    def __init__(self, idp_metadata, *, signs_requests=False):
        super().__init__(type(self).__name__)
        self.entity_id = f"{self.base_url}/sp"
        self.protected_url = f"{self.base_url}/protected"
        self.idp_metadata = idp_metadata
        self.signs_requests = signs_requests

    @property
    def idp_entity_id(self):
        return etree.fromstring(self.idp_metadata).get("entityID")

    def metadata(self, requested=(), *, required=(), encryption=None):
        """The software's own metadata, as a federation's registry would complete it.

        `requested` and `required` hold friendly names. `encryption` lists the algorithms to declare in place of the
        software's own; False removes the key for encryption.
        """
        entity = etree.fromstring(self._own_metadata())
        role = entity.find("md:SPSSODescriptor", NAMESPACES)
        if encryption is not None:
            _declare_encryption(role, encryption)
        if requested or required:
            _request_attributes(role, requested, required, service_name=type(self).__name__)
        return etree.tostring(entity)

    def login_url(self, **options):
        """Sends a new AuthnRequest, with these RequestOptions, even if the browser has a session at the service."""
        return self._login_url(RequestOptions(**options))

    def received(self, page):
        """SignedIn or Declined, from the page on which a sign-in ended."""
        if not page.url.startswith(self.base_url):
            raise AssertionError(f"The browser is at {page.url}, not at the service:\n{page.text}")
        try:
            return self._read(page)
        except (ValueError, KeyError) as error:
            raise Rejected(f"{page.url}\n{page.text}\n{self.logs()}") from error

    def _own_metadata(self):
        raise NotImplementedError

    def _login_url(self, options):
        raise NotImplementedError

    def _read(self, page):
        """Reads the JSON that our pages for SimpleSAMLphp and pysaml2 show."""
        shown = json.loads(page.text)
        if "status" in shown:
            return declined(shown["status"], shown["detail"])
        attributes = {
            FRIENDLY_NAMES.get(name, name): [NameId(**value) if isinstance(value, dict) else value for value in values]
            for name, values in shown["attributes"].items()
        }
        name_id = NameId(**shown["name_id"])
        return SignedIn(issuer=shown["issuer"], name_id=name_id, context=shown["context"], attributes=attributes)


def declined(status, detail):
    return Declined(status.rpartition(":")[2], detail and detail.rpartition(":")[2])


def _declare_encryption(role, algorithms):
    for key in role.xpath("md:KeyDescriptor[not(@use='signing')]", namespaces=NAMESPACES):
        etree.strip_elements(key, f"{MD}EncryptionMethod")
        if algorithms is not False:
            key.extend(etree.Element(f"{MD}EncryptionMethod", Algorithm=algorithm) for algorithm in algorithms)
        elif key.get("use"):
            role.remove(key)
        else:
            key.set("use", "signing")


def _request_attributes(role, requested, required, service_name):
    consuming = etree.SubElement(role, f"{MD}AttributeConsumingService", index="0")
    etree.SubElement(consuming, f"{MD}ServiceName", {XML_LANG: "en"}).text = service_name
    for name in dict.fromkeys([*required, *requested]):
        etree.SubElement(
            consuming,
            f"{MD}RequestedAttribute",
            Name=SAML_NAMES[name],
            NameFormat=URI_FORMAT,
            FriendlyName=name,
            isRequired=str(name in required).lower(),
        )
