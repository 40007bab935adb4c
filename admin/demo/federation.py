"""The demo's federation: two services, a college, our identity provider, and a signed feed that lists them."""

from dataclasses import dataclass
from datetime import timedelta
from urllib.parse import urlsplit

from admin.demo.home import SCOPE, HomeIdp
from vho.attributes.catalogue import CATALOGUE
from vho.core.i18n import LANGUAGES, Phrase, _
from vho.core.runtime import Runtime
from vho.federation import sources
from vho.protocols.saml import own_entities
from vho.saml import constants
from vho.saml.metadata.feeds import Trust, sign_feed
from vho.saml.metadata.own_metadata import Contact, Publisher, describe_identity_provider, describe_service
from vho.saml.security.credentials import Credential, make_credential

FEED = "federation.xml"


@dataclass(frozen=True)
class DemoService:
    slug: str
    name: Phrase
    description: Phrase
    requested: dict[str, bool]
    """Attribute names, and whether each is required."""
    url: str
    credential: Credential

    @property
    def entity_id(self) -> str:
        return f"{self.url}/metadata"

    @property
    def consumer_url(self) -> str:
        return f"{self.url}/acs"


@dataclass(frozen=True)
class Federation:
    url: str
    services: dict[str, DemoService]
    home: HomeIdp


SERVICES = {
    "wiki": (
        _("Example Research Wiki"),
        _("A shared notebook for research groups."),
        {"eduPersonTargetedID": True, "eduPersonPrincipalName": True, "displayName": False, "mail": False},
    ),
    "library": (
        _("Example Digital Library"),
        _("Journals and e-books. It needs to know your status, but not your name."),
        {"eduPersonScopedAffiliation": True, "schacHomeOrganizationType": False, "eduPersonEntitlement": False},
    ),
}


def create(runtime: Runtime) -> Federation:
    now = runtime.clock()
    # Another host name than the identity provider's, so that the browser treats the services as other sites.
    url = f"http://127.0.0.1:{urlsplit(runtime.settings.base_url).port}/demo"
    services = {
        slug: DemoService(slug, *offer, f"{url}/{slug}", make_credential(slug, now=now, bits=2048))
        for slug, offer in SERVICES.items()
    }
    home = HomeIdp(f"{url}/home", make_credential("home", now=now, bits=2048))
    with runtime.reading() as work:
        ours = own_entities.identity_provider_metadata(work)
    entities = [ours, _home_metadata(home), *map(_metadata, services.values())]
    signer = make_credential("Example federation", now=now, bits=2048)
    valid_until = now + runtime.settings.federation.longest_validity - timedelta(hours=1)
    (runtime.home / FEED).write_bytes(sign_feed(entities, signer, valid_until=valid_until, created=now))
    sources.add(runtime, "demo", str(runtime.home / FEED), Trust(certificates=(signer.certificate,)))
    return Federation(url, services, home)


def _publisher(name: Phrase, description: Phrase, url: str) -> Publisher:
    def texts(phrase: Phrase) -> dict[str, str]:
        return {language: phrase.into(language) for language in LANGUAGES}

    urls = dict.fromkeys(map(str, LANGUAGES), url)
    return Publisher(
        display_names=texts(name),
        descriptions=texts(description),
        organisation_names=texts(_("Example Research Network")),
        organisation_urls=urls,
        information_urls=urls,
        privacy_urls=urls,
        contacts=[Contact("technical", "Example Research Network", "services@example.org")],
    )


def _home_metadata(home: HomeIdp) -> bytes:
    return describe_identity_provider(
        home.entity_id,
        _publisher(_("Example College"), _("Demo identity provider"), home.url),
        sign_on_url=home.url,
        scopes=[SCOPE],
        signing=[home.credential.certificate],
        name_id_formats=[constants.TRANSIENT],
    )


def _metadata(service: DemoService) -> bytes:
    return describe_service(
        service.entity_id,
        _publisher(service.name, service.description, service.url),
        consumer_url=service.consumer_url,
        signing=[service.credential.certificate],
        encryption=[service.credential.certificate],
        requested=[(CATALOGUE[name].saml_name, name, required) for name, required in service.requested.items()],
        name_id_formats=[constants.PERSISTENT],
        signs_requests=True,
    )
