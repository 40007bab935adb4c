"""Federated administrators. They are identified by issuer and subject, never by e-mail address or name."""

from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import select, update

from vho.attributes.syntax import clean_mail
from vho.core import audit, sanitize
from vho.core.actors import Grant, Role
from vho.core.db.storage import upsert
from vho.core.errors import BadValue
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.federation import discovery, store
from vho.models.people import Organisation
from vho.models.roles import Administrator, RoleGrant, RoleMapping
from vho.people.roles import roles
from vho.people.roles.validity import ACTOR_NAME, TERM, is_in_force, of_administrators, of_roles

LONGEST_TEXT = 256


@dataclass(frozen=True)
class FederatedIdentity:
    issuer: str
    subject: str
    """Opaque, prefixed with its kind, and unique within the issuer."""
    label: str
    """For audit rows and lists, such as the principal name."""
    name: str
    mail: str | None
    entitlements: tuple[str, ...]


def unchecked_record_sign_in(work: Work, identity: FederatedIdentity) -> int:
    """Stores a verified identity, and syncs the roles mapped from its entitlements. Returns the administrator's id."""
    label = _printable(identity.label)
    asserted = {"name": _printable(identity.name) or label, "mail": _valid_mail(identity.mail), "arrived_at": work.now}
    row = upsert(work.connection, Administrator).values(
        issuer=identity.issuer, subject=identity.subject, label=label, **asserted
    )
    row = row.on_conflict_do_update(index_elements=["issuer", "subject"], set_=asserted)
    number, known_as = work.execute(row.returning(Administrator.id, Administrator.label)).one()
    if known_as != label:
        # Links record the actor name that saw them, so they could not be revoked after a rename.
        roles.unchecked_void_links_seen_by(work, actor_name(work, number))
        work.execute(update(Administrator).where(Administrator.id == number).values(label=label))
    _sync_mapped_roles(work, number, identity)
    return int(number)


def grants_of(work: Work, administrator_id: int) -> frozenset[Grant]:
    """The roles in force of a local or federated administrator."""
    return grants_of_each(work, [administrator_id])[administrator_id]


def grants_of_each(work: Work, administrator_ids: Collection[int]) -> dict[int, frozenset[Grant]]:
    held = of_roles(RoleGrant.administrator_id, RoleGrant.role, RoleGrant.organisation_id, Administrator.issuer)
    rows = work.execute(held.where(Administrator.id.in_(administrator_ids), is_in_force(work.today))).all()
    untrusted = {issuer for issuer in {row.issuer for row in rows} if issuer and why_not_trust(work, issuer)}
    grants = dict.fromkeys(administrator_ids, frozenset[Grant]())
    for row in rows:
        if row.issuer not in untrusted:
            grants[row.administrator_id] |= {Grant(Role(row.role), row.organisation_id)}
    return grants


def is_possible(work: Work) -> bool:
    """Whether the admin sign-in offers any identity provider but ours."""
    return bool(discovery.search(work, "", limit=1))


def actor_name(work: Work, administrator_id: int) -> str:
    return str(work.execute(of_administrators(ACTOR_NAME).where(Administrator.id == administrator_id)).scalar_one())


def why_not_trust(work: Work, issuer: str) -> Phrase | None:
    if issuer == work.settings.idp_entity_id:
        return _("Choose another identity provider: managers type in the values that this one sends.")
    try:
        known = store.find_identity_provider(work, issuer)
    except store.UnknownIdentityProvider:
        return _("No current metadata lists this identity provider.")
    return _("This identity provider comes from a test-only source, so it gives no role.") if known.test_only else None


def _sync_mapped_roles(work: Work, number: int, identity: FederatedIdentity) -> None:
    named = select(RoleMapping).join(Organisation).where(RoleMapping.issuer == identity.issuer)
    named = named.where(Organisation.closed_at.is_(None)).with_for_update(read=True, of=RoleMapping)
    matched = {mapping.id: mapping for mapping in work.execute(named) if mapping.value in identity.entitlements}
    if matched and why_not_trust(work, identity.issuer):
        matched = {}
    mapped = (RoleGrant.administrator_id == number, RoleGrant.mapping_id.is_not(None))
    roles.unchecked_revoke(work, audit.Event.ROLE_REVOKED, *mapped, RoleGrant.mapping_id.not_in(matched))
    renewal = update(RoleGrant).where(*mapped).values(last_day=work.today + TERM)
    kept = set(work.execute(renewal.returning(RoleGrant.mapping_id)).scalars())
    for mapping in matched.values():
        if mapping.id not in kept:
            wanted = Grant(Role(mapping.role), mapping.organisation_id)
            roles.unchecked_grant(work, number, wanted, mapping_id=mapping.id, entitlement=mapping.value)


def _printable(text: str) -> str:
    return " ".join(sanitize.controls_to_spaces(text[:LONGEST_TEXT]).split())


def _valid_mail(text: str | None) -> str | None:
    try:
        return clean_mail(text) if text else None
    except BadValue:
        return None
