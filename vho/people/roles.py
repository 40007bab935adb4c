"""Who may use the admin interface, and for which organisations."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import delete, select

from vho import audit
from vho.actors import Grant, Role
from vho.people import accounts
from vho.people.accounts import Account
from vho.people.models import Link, Organisation, Person
from vho.people.role_models import Administrator, RoleGrant
from vho.phrases import _
from vho.refusals import FaultyInput, NotAllowed, NotFound
from vho.work import Work

HOLDS_A_ROLE = select(RoleGrant.id).join(Administrator).where(Administrator.person_id == Person.id).exists()
"""A condition on `Person`. Such people are never erased automatically."""


@dataclass(frozen=True)
class Holding:
    username: str
    role: str
    org: str | None
    granted_at: datetime


def held_by(work: Work, account: Account) -> frozenset[Grant]:
    held = select(RoleGrant.role, RoleGrant.organisation_id).join(Administrator)
    return frozenset(Grant(Role(r), o) for r, o in work.execute(held.where(Administrator.person_id == account.id)))


def is_equal(work: Work, account: Account) -> bool:
    """Whoever can change an account can become its owner, and so needs every role that it holds."""
    return all(map(work.actor.covers, held_by(work, account)))


def require_equal(work: Work, account: Account) -> None:
    if not is_equal(work, account):
        raise NotAllowed(_("This person is an administrator with a role that you do not hold. Ask the operator."))


def grant(work: Work, account: Account, role: Role, organisation: Organisation | None) -> None:
    wanted = _within_reach(work, role, organisation)
    accounts.lock(work, account)
    if wanted in held_by(work, account):
        return
    administrator = work.db.scalar(select(Administrator).where(Administrator.person_id == account.id))
    if administrator is None:
        work.db.add(administrator := Administrator(person_id=account.id))
        work.flush()
    work.db.add(
        RoleGrant(
            administrator_id=administrator.id, role=role, organisation_id=wanted.organisation_id, granted_at=work.now
        )
    )
    slug = organisation.slug if organisation else None
    audit.record(work, audit.Event.ROLE_GRANTED, username=account.username, organisation=slug, role=role)


def revoke(work: Work, account: Account, role: Role, organisation: Organisation | None) -> None:
    unwanted = _within_reach(work, role, organisation)
    removal = delete(RoleGrant).where(
        RoleGrant.administrator_id.in_(select(Administrator.id).where(Administrator.person_id == account.id)),
        RoleGrant.role == role,
        RoleGrant.organisation_id == unwanted.organisation_id,
    )
    if not work.execute(removal).rowcount:
        raise NotFound(_("{username} does not hold this role.", username=account.username))
    void_links_seen_by(work, account.principal_name)
    slug = organisation.slug if organisation else None
    audit.record(work, audit.Event.ROLE_REVOKED, username=account.username, organisation=slug, role=role)


def void_links_seen_by(work: Work, administrator: str) -> None:
    work.execute(delete(Link).where(Link.stands_on == administrator))


def holdings(work: Work) -> list[Holding]:
    work.actor.require_operator()
    statement = (
        select(Person.username, RoleGrant.role, Organisation.slug, RoleGrant.granted_at)
        .select_from(RoleGrant)
        .join(Administrator)
        .join(Person)
        .outerjoin(Organisation, RoleGrant.organisation_id == Organisation.id)
        .order_by(Person.username, RoleGrant.id)
    )
    return [Holding(*row) for row in work.execute(statement)]


def _within_reach(work: Work, role: Role, organisation: Organisation | None) -> Grant:
    work.actor.require_operator()
    if role is Role.OPERATOR and organisation:
        raise FaultyInput({"org": _("Leave out the organisation: an operator serves all of them.")})
    if role is not Role.OPERATOR and not organisation:
        raise FaultyInput({"org": _("Name the organisation that this role is for.")})
    return Grant(role, organisation.id if organisation else None)
