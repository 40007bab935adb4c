"""Metadata drift: how the federation's copies of our entities differ from our configuration."""

from base64 import b64decode
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256

from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.federation.keys import Key, KeyStage, KeyUse, is_published
from vho.federation.saml_config import saml_rules
from vho.protocols.saml import own_entities
from vho.protocols.saml.registration import key_rollover, published
from vho.protocols.saml.registration.drift_texts import DriftType
from vho.protocols.saml.registration.published import PublishedEntity, public_keys
from vho.saml.metadata.entities import Endpoint, IdentityProvider, PeerKey, ServiceProvider
from vho.saml.metadata.feeds import read_entity
from vho.saml.security.credentials import fingerprint, peer_key

Findings = Iterator[tuple[DriftType, str]]


@dataclass(frozen=True)
class Difference:
    source: str | None
    """None when no source lists the entity."""
    entity_id: str
    kind: DriftType
    value: str


@dataclass(frozen=True)
class Comparison:
    entity_id: str
    label: Phrase
    sources: list[str]
    """Those that list the entity."""
    differences: list[Difference]
    """The serious ones first."""


def compare(work: Work) -> list[Comparison]:
    """The identity provider, then the admin interface. Reads stored copies; `published.refresh` refreshes them."""
    held, copies, rules = key_rollover.list_keys(work), published.find(work), saml_rules(work.settings)
    provider = read_entity(own_entities.identity_provider_metadata(work), rules=rules).identity_provider
    admin = read_entity(own_entities.admin_metadata(work), rules=rules).service
    if provider is None or admin is None:
        raise TypeError("Our own metadata has both roles.")
    return [
        _compare(provider, _("Identity provider"), copies, held),
        _compare(admin, _("Admin interface"), copies, held),
    ]


def _compare(
    ours: IdentityProvider | ServiceProvider, label: Phrase, copies: list[PublishedEntity], held: list[Key]
) -> Comparison:
    copies = [copy for copy in copies if type(copy.role) is type(ours)]
    found = [
        Difference(copy.source, ours.entity_id, kind, value)
        for copy in copies
        for kind, value in dict.fromkeys(_findings(ours, copy, held))
    ]
    if not copies:
        unlisted = DriftType.PROVIDER_UNLISTED if isinstance(ours, IdentityProvider) else DriftType.ADMIN_UNLISTED
        found.append(Difference(None, ours.entity_id, unlisted, ours.entity_id))
    found.sort(key=lambda difference: not difference.kind.is_serious)
    return Comparison(ours.entity_id, label, [copy.source for copy in copies], found)


def _findings(ours: IdentityProvider | ServiceProvider, copy: PublishedEntity, held: list[Key]) -> Findings:
    theirs = copy.role
    if not copy.is_usable:
        yield DriftType.EXPIRED, copy.source
    elif isinstance(ours, IdentityProvider) and isinstance(theirs, IdentityProvider):
        yield from _keys(theirs.keys, held, KeyUse.SIGNING, DriftType.SIGNING_KEY_MISSING)
        yield from _keys(theirs.keys, held, KeyUse.ENCRYPTION, DriftType.ENCRYPTION_KEY_MISSING)
        yield from _provider(ours, theirs)
        if theirs.query_endpoints:
            yield from _keys(theirs.query_keys, held, KeyUse.SIGNING, DriftType.QUERY_KEY_MISSING)
            # A scope that is missing altogether has been reported already.
            listed = [scope for scope in ours.scopes if scope in theirs.scopes]
            yield from _missing(listed, theirs.query_scopes, DriftType.QUERY_SCOPE_MISSING)
    elif isinstance(ours, ServiceProvider) and isinstance(theirs, ServiceProvider):
        yield from _keys(theirs.keys, held, KeyUse.SIGNING, DriftType.ADMIN_KEY_MISSING)
        yield from _keys(theirs.keys, held, KeyUse.ENCRYPTION, DriftType.ENCRYPTION_KEY_MISSING)
        yield from _endpoints(ours.consumers, theirs.consumers, DriftType.SIGN_ON_MISSING)
        required = [one.name for chosen in ours.attribute_sets for one in chosen.requested if one.is_required]
        requested = [one.name for chosen in theirs.attribute_sets for one in chosen.requested]
        yield from _missing(required, requested, DriftType.ATTRIBUTE_MISSING)


def _provider(ours: IdentityProvider, theirs: IdentityProvider) -> Findings:
    yield from _endpoints(ours.sign_on_endpoints, theirs.sign_on_endpoints, DriftType.SIGN_ON_MISSING)
    yield from _endpoints(ours.logout_endpoints, theirs.logout_endpoints, DriftType.LOGOUT_MISSING)
    yield from _endpoints(ours.artifact_endpoints, theirs.artifact_endpoints, DriftType.ARTIFACT_MISSING, indexed=True)
    yield from _endpoints(ours.query_endpoints, theirs.query_endpoints, DriftType.QUERY_MISSING)
    yield from _missing(ours.scopes, theirs.scopes, DriftType.SCOPE_MISSING)
    yield from _missing(theirs.scopes, ours.scopes, DriftType.SCOPE_EXTRA)
    yield from _missing(ours.supported_categories, theirs.supported_categories, DriftType.CATEGORY_MISSING)
    yield from _missing(theirs.supported_categories, ours.supported_categories, DriftType.CATEGORY_EXTRA)
    yield from _missing(ours.certifications, theirs.certifications, DriftType.SIRTFI_MISSING)
    # The federation may certify other things by itself.
    declared = [uri for uri in theirs.certifications if uri in own_entities.SIRTFI["v2"]]
    yield from _missing(declared, ours.certifications, DriftType.SIRTFI_EXTRA)
    if ours.error_url and theirs.error_url != ours.error_url:
        yield DriftType.ERROR_URL, ours.error_url


def _keys(listed: tuple[PeerKey, ...], held: list[Key], use: KeyUse, missing: DriftType) -> Findings:
    """`missing` is reported if the current key is not listed."""
    ours = {peer_key(key.public).public_key: key for key in held if key.use == use}
    theirs = public_keys(listed, use)
    for public_key, key in ours.items():
        if public_key not in theirs and key.stage != KeyStage.PREVIOUS:
            yield missing if key.stage == KeyStage.CURRENT else DriftType.NEXT_KEY_MISSING, fingerprint(key.public)
        elif public_key in theirs and not is_published(use, key.stage):
            yield DriftType.PREVIOUS_KEY_LISTED, fingerprint(key.public)
    # A key that is registered without a use also counts for signing, which does no harm while it is ours.
    known = {peer_key(key.public).public_key for key in held} if use is KeyUse.SIGNING else set(ours)
    for other in listed:
        if other.public_key in theirs - known:
            kind = DriftType.SIGNING_KEY_FOREIGN if use is KeyUse.SIGNING else DriftType.ENCRYPTION_KEY_FOREIGN
            yield kind, sha256(b64decode(other.certificate or other.public_key)).hexdigest()


def _endpoints(
    ours: Sequence[Endpoint], theirs: Sequence[Endpoint], missing: DriftType, indexed: bool = False
) -> Findings:
    def spelled(endpoint: Endpoint) -> str:
        index = f", index {endpoint.index}" if indexed else ""
        return f"{endpoint.location} ({endpoint.binding.rpartition(':')[2]}{index})"

    yield from _missing(map(spelled, ours), map(spelled, theirs), missing)
    yield from _missing(map(spelled, theirs), map(spelled, ours), DriftType.ENDPOINT_FOREIGN)


def _missing(wanted: Iterable[str], present: Iterable[str], kind: DriftType) -> Findings:
    found = set(present)
    return ((kind, value) for value in wanted if value not in found)
