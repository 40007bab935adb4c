"""Mappings from an eduPersonEntitlement value to a role (HREF section 1).

Any identity provider can send any value, so a mapping counts only for the one that the operator names.
"""

from dataclasses import dataclass

from sqlalchemy import delete, func, select

from vho.attributes import cleaners
from vho.attributes.syntax import clean_text
from vho.core import audit
from vho.core.actors import Role
from vho.core.errors import InvalidInput, NotFound, ValidationErrors
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.models.roles import RoleGrant, RoleMapping
from vho.people.administrators import federated
from vho.people.organisations import organisations
from vho.people.roles import roles

ROLES = (Role.MANAGER, Role.HELPDESK)
LONGEST_ENTITY_ID = 1024


@dataclass(frozen=True)
class ListedMapping:
    number: int
    org: str
    role: Role
    entitlement: str
    idp: str
    holders: int


def listed(work: Work) -> list[ListedMapping]:
    work.actor.require_operator()
    holders = select(func.count()).where(RoleGrant.mapping_id == RoleMapping.id, RoleGrant.last_day >= work.today)
    rows = select(RoleMapping, Organisation.slug, holders.scalar_subquery().label("holders")).join(Organisation)
    return [
        ListedMapping(row.id, row.slug, Role(row.role), row.value, row.issuer, row.holders)
        for row in work.execute(rows.order_by(Organisation.slug, RoleMapping.id))
    ]


def find(work: Work, number: int) -> ListedMapping:
    if not (found := next((mapped for mapped in listed(work) if mapped.number == number), None)):
        raise NotFound(_("No entitlement has the number {number}.", number=str(number)))
    return found


def add(work: Work, role: Role, organisation: Organisation | None, *, entitlement: str, idp: str) -> None:
    work.actor.require_operator()
    if role not in ROLES:
        raise InvalidInput({"role": _("Choose a role in one organisation: no entitlement can make an operator.")})
    if organisation is None:
        raise InvalidInput({"org": _("Name the organisation that this role is for.")})
    roles.grantable(work, role, organisation)
    organisation, errors = organisations.lock(work, organisation), ValidationErrors()
    value = errors.cleaned("entitlement", lambda text: cleaners.uri(text, work.settings.country), entitlement)
    if not value:
        errors.add("entitlement", _("Enter the entitlement value that the institution sends."))
    siblings = work.execute(select(RoleMapping).where(RoleMapping.organisation_id == organisation.id)).all()
    if not (issuer := errors.cleaned("idp", lambda text: clean_text(text, LONGEST_ENTITY_ID), idp)):
        errors.add("idp", _("Enter the entityID of the institution’s identity provider."))
    elif obstacle := federated.why_not_trust(work, issuer):
        errors.add("idp", obstacle)
    elif siblings and siblings[0].issuer != issuer:
        fix = _(
            "This organisation takes its entitlements from {idp}. Use that one, or remove those entitlements first.",
            idp=siblings[0].issuer,
        )
        errors.add("idp", fix)
    errors.refuse()
    if not any((other.role, other.value) == (role, value) for other in siblings):
        work.db.add(RoleMapping(organisation_id=organisation.id, role=role, issuer=issuer, value=value))
        facts = {"role": role, "entitlement": value, "issuer": issuer}
        audit.record(work, audit.Event.ROLE_MAPPED, organisation=organisation.slug, **facts)


def remove(work: Work, number: int) -> ListedMapping:
    """The roles that it gave end with it."""
    gone = find(work, number)
    work.execute(select(RoleMapping.id).where(RoleMapping.id == number).with_for_update()).all()
    roles.unchecked_revoke(work, audit.Event.ROLE_REVOKED, RoleGrant.mapping_id == number)
    if work.execute(delete(RoleMapping).where(RoleMapping.id == number)).rowcount:
        facts = {"role": gone.role, "entitlement": gone.entitlement, "issuer": gone.idp}
        audit.record(work, audit.Event.ROLE_UNMAPPED, organisation=gone.org, **facts)
    return gone
