"""The copies of our own two entities in each metadata source. Peers use these, not the metadata that we serve."""

from dataclasses import dataclass

from sqlalchemy import select

from vho.core.runtime import Runtime
from vho.core.settings import Settings
from vho.core.work import Work
from vho.federation import store
from vho.federation.keys import KeyUse
from vho.federation.mdq import lookup as mdq_lookup
from vho.federation.rows import IDENTITY_PROVIDER, SERVICE
from vho.models.federation import EntityRow, Source
from vho.protocols.saml import own_entities
from vho.saml.metadata.entities import IdentityProvider, PeerKey, ServiceProvider


@dataclass(frozen=True)
class PublishedEntity:
    source: str
    test_only: bool
    is_usable: bool
    role: IdentityProvider | ServiceProvider

    def key_lists(self, use: KeyUse) -> list[set[str]]:
        """The public keys of each role, since a peer reads only those of the role that it talks to."""
        lists = [self.role.keys]
        if isinstance(self.role, IdentityProvider) and self.role.query_endpoints and use is KeyUse.SIGNING:
            lists.append(self.role.query_keys)
        return [public_keys(listed, use) for listed in lists]


def public_keys(listed: tuple[PeerKey, ...], use: KeyUse) -> set[str]:
    return {key.public_key for key in listed if (key.signs if use is KeyUse.SIGNING else key.encrypts)}


def entity_ids(settings: Settings) -> tuple[str, str]:
    return settings.idp_entity_id, own_entities.admin_entity_id(settings)


def refresh(runtime: Runtime) -> None:
    """Queries the MDQ sources again, since they cache only what was requested. Call it outside any transaction."""
    for entity_id in entity_ids(runtime.settings):
        mdq_lookup.refetch(runtime, entity_id)


def find(work: Work) -> list[PublishedEntity]:
    """In source order. Includes outranked copies, since other members may read only those sources."""
    provider_id, admin_id = entity_ids(work.settings)
    rows = work.db.execute(
        select(EntityRow, Source)
        .join(Source, store.is_current(EntityRow, Source))
        .where(EntityRow.entity_id.in_((provider_id, admin_id)))
        .order_by(Source.position, Source.id)
    )
    copies = []
    for row, source in rows:
        has_expired = store.has_expired(work, source.valid_until) or store.has_expired(work, row.valid_until)
        about = source.name, source.test_only, not (source.distrusted or has_expired)
        if row.entity_id == provider_id and row.identity_provider:
            copies.append(PublishedEntity(*about, IDENTITY_PROVIDER.validate_json(row.identity_provider)))
        if row.entity_id == admin_id and row.service:
            copies.append(PublishedEntity(*about, SERVICE.validate_json(row.service)))
    return copies
