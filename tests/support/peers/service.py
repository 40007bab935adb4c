"""One face for every service provider, so that one test can drive them all."""

import json
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass

from lxml import etree

from tests.support.peers import processes, registry
from tests.support.peers.names import ENTITY_CATEGORY, FRIENDLY_NAMES, NAMESPACES, SUBJECT_ID_REQUIREMENT
from tests.support.peers.peer import Peer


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

    def metadata(self, requested=(), *, required=(), encryption=None, logout=None, categories=(), subject_id=None):
        """The software's own metadata, as a federation's registry would complete it.

        `requested` and `required` hold friendly names. `encryption` lists the algorithms to declare in place of the
        software's own; False removes the key for encryption. `logout` lists the logout endpoints to keep, of
        "redirect", "post" and "soap". `subject_id` is the value of subject-id:req.
        """
        entity = etree.fromstring(self._own_metadata())
        role = entity.find("md:SPSSODescriptor", NAMESPACES)
        if encryption is not None:
            registry.declare_encryption(role, encryption)
        if requested or required:
            registry.request_attributes(role, requested, required, service_name=type(self).__name__)
        if logout is not None:
            registry.keep_logout(role, logout)
        if categories:
            registry.tag(entity, ENTITY_CATEGORY, categories)
        if subject_id:
            registry.tag(entity, SUBJECT_ID_REQUIREMENT, [subject_id])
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


class SessionService(Service):
    """A service that keeps sessions. It takes unsolicited responses too, with no RelayState or with `protected_url`.

    Its LogoutRequests carry an EncryptedID if the IdP has a key for encryption, unless `encrypts_name_ids` is off.
    """

    def __init__(self, idp_metadata, *, encrypts_name_ids=True, **options):
        super().__init__(idp_metadata, **options)
        self.encrypts_name_ids = encrypts_name_ids

    def trust(self, idp_metadata):
        """Returns once the running service uses this metadata of the same IdP. Sessions survive."""
        raise NotImplementedError

    def logout_url(self, *, binding="redirect", asynchronous=False):
        """Ends the browser's session here, and sends the IdP a LogoutRequest by "redirect", "post" or "soap"."""
        raise NotImplementedError

    def logout_status(self, page):
        """The innermost status code that the service saw, such as "Success", from the page on which a logout ended.

        None if it had no session, and so asked nobody.
        """
        if not page.url.startswith(self.base_url):
            raise AssertionError(f"The browser is at {page.url}, not at the service:\n{page.text}")
        try:
            status = self._read_logout(page)
        except (ValueError, KeyError) as error:
            raise Rejected(f"{page.url}\n{page.text}\n{self.logs()}") from error
        return status and status.rpartition(":")[2]

    def has_session(self, visitor):
        """It starts no sign-in. A real browser can open `session_url`, whose JSON names the IdP only in a session."""
        return self.idp_entity_id in json.loads(visitor.get(self.session_url).text).values()

    @contextmanager
    def stopped(self):
        """Its port refuses connections during the block. Sessions survive."""
        self._web.close()
        processes.wait_until(lambda: not processes.listens(self.port), "the web server did not stop", self.folder)
        try:
            yield
        finally:
            self._serve(self._web)

    def _start(self, stack):
        self._prepare(stack)
        self._web = stack.enter_context(ExitStack())
        self._serve(self._web)

    def _prepare(self, stack):
        raise NotImplementedError

    def _serve(self, stack):
        raise NotImplementedError

    def _read_logout(self, page):
        return json.loads(page.text)["logout"]


def declined(status, detail):
    return Declined(status.rpartition(":")[2], detail and detail.rpartition(":")[2])


def carry(page):
    """Submits the forms that carry SAML messages, as a browser with JavaScript would, until another page shows."""
    while page.soup.select_one("input[name=SAMLRequest], input[name=SAMLResponse]"):
        page = page.submit()
    return page
