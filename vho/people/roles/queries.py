"""Lists of role assignments, and of the organisations without a manager."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, func, select, true

from vho.core.actors import Right, Role
from vho.core.errors import NotAllowed
from vho.core.work import Work
from vho.models.people import Link, Organisation, Person
from vho.models.roles import Administrator, RoleGrant, RoleMapping
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.accounts.names import default_display_name
from vho.people.roles import custody
from vho.people.roles.roles import UnknownRole
from vho.people.roles.validity import (
    ACTOR_NAME,
    NOTICE,
    Served,
    is_in_force,
    is_last_to_lapse,
    is_named,
    is_unlapsed,
    of_roles,
)


@dataclass(frozen=True)
class RoleAssignment:
    number: int
    administrator: str
    """As audit rows name them."""
    name: str
    person_id: int | None
    username: str | None
    issuer: str | None
    mail: str | None
    language: str | None
    role: Role
    org: str | None
    granted_at: datetime
    last_day: date
    entitlement: str | None
    account_ends: date | None
    in_force: bool
    awaits_credentials: bool
    is_kept: bool
    """It outlasts its last day, since no other operator's role runs longer."""

    def is_due(self, today: date) -> bool:
        return not (self.entitlement or self.is_kept) and self.last_day <= today + NOTICE

    def ends_soon(self, today: date) -> bool:
        return self.account_ends is not None and today <= self.account_ends <= today + NOTICE


def assignments(
    work: Work, organisation: Organisation | None = None, *, limit: int | None = None, offset: int = 0
) -> list[RoleAssignment]:
    """Those that lapse soonest come first."""
    return matching(work, _of(organisation), limit=limit, offset=offset)


def count(work: Work, organisation: Organisation | None) -> int:
    held = of_roles(func.count()).where(managed(work, RoleGrant.organisation_id), is_unlapsed(work.today))
    return int(work.execute(held.where(_of(organisation))).scalar_one())


def find(work: Work, number: int) -> RoleAssignment:
    if not (found := matching(work, RoleGrant.id == number)):
        raise UnknownRole()
    return found[0]


def mail_recipients(work: Work, role: Role, org: str | None) -> list[RoleAssignment]:
    """The holders to send mail to, one for each address. Checks no permission."""
    holders = _assignments(work, RoleGrant.role == role, Served.slug == org, is_in_force(work.today))
    return list({holder.mail: holder for holder in holders if holder.mail}.values())


def matching(
    work: Work, *which: ColumnElement[bool], limit: int | None = None, offset: int = 0
) -> list[RoleAssignment]:
    return _assignments(work, managed(work, RoleGrant.organisation_id), *which, limit=limit, offset=offset)


def managed(work: Work, organisation_id: Any) -> ColumnElement[bool]:
    """A condition on this column: the actor manages that organisation."""
    if work.actor.is_operator:
        return true()
    held = [grant.organisation_id or 0 for grant in work.actor.grants]
    if not (ids := [one for one in held if work.actor.may(Right.MANAGE_PEOPLE, one)]):
        raise NotAllowed()
    condition: ColumnElement[bool] = organisation_id.in_(ids)
    return condition


def without_manager(work: Work) -> list[Organisation]:
    """The unsuspended organisations in which no manager can sign in."""
    work.actor.require_operator()
    served = of_roles(Served.id).where(RoleGrant.role == Role.MANAGER, is_in_force(work.today)).correlate(None)
    left = select(Organisation).where(Organisation.suspended_at.is_(None), Organisation.id.not_in(served))
    return list(work.db.scalars(left.order_by(Organisation.name)))


def suspended_for(work: Work, administrator: str) -> list[Organisation]:
    """The suspended organisations in which this administrator holds a role. Checks no permission: it is for them."""
    served = of_roles(Served.id).where(is_named(administrator), is_unlapsed(work.today)).correlate(None)
    suspended = select(Organisation).where(Organisation.suspended_at.is_not(None), Organisation.id.in_(served))
    return list(work.db.scalars(suspended.order_by(Organisation.name)))


def open_reset_links(work: Work) -> set[bytes]:
    """The hashes of the unexpired links that end with an administrator's authority."""
    is_issued = Link.stands_on > ""  # SQLite uses no index for IS NOT NULL.
    links = select(Link.token_hash).join(Person).where(is_issued, Link.expires_at > work.now)
    return set(work.execute(links.where(managed(work, Person.organisation_id))).scalars())


def awaiting_credentials(work: Work) -> list[Account]:
    """The holders of roles that are inactive because a custodian has fewer rights."""
    holders = {assignment.person_id for assignment in matching(work, RoleGrant.awaits_credentials.is_(True))}
    return accounts.fetch(work, accounts.SELECT_ACCOUNTS.where(Person.id.in_(holders)).order_by(Person.id))


def in_custody_of(work: Work, administrator: str) -> list[Account]:
    """The other holders whose credentials this administrator could have set."""
    others = {assignment.person_id for assignment in matching(work) if assignment.administrator != administrator}
    return [
        accounts.by_id(work, person.id)
        for person in work.db.scalars(select(Person).where(Person.id.in_(others)).order_by(Person.username))
        if any(one.name == administrator for one in custody.of(person, custody.CREDENTIALS))
    ]


def how_to_renew(account: Account) -> str:
    """Tells the operator how to activate a role that awaits credentials."""
    cause = f"Someone with fewer rights could have set the credentials of {account.username}."
    if account.directory_id is not None:
        return f"{cause} Run `vho user clear-factors {account.username} --checked HOW`."
    return f"{cause} Run `vho user reset {account.username}`, and hand them the link yourself."


def _assignments(
    work: Work, *which: ColumnElement[bool], limit: int | None = None, offset: int = 0
) -> list[RoleAssignment]:
    statement = (
        of_roles(
            RoleGrant.id.label("number"),
            ACTOR_NAME.label("administrator"),
            func.coalesce(Person.display_name, Administrator.name).label("name"),
            func.coalesce(Person.mail, Administrator.mail).label("mail"),
            Served.slug.label("org"),
            RoleMapping.value.label("entitlement"),
            Person.expires_on.label("account_ends"),
            is_in_force(work.today).label("in_force"),
            is_last_to_lapse(work.today).label("is_kept"),
            *(RoleGrant.role, RoleGrant.granted_at, RoleGrant.last_day, RoleGrant.awaits_credentials),
            Administrator.issuer,
            *(Administrator.person_id, Person.username, Person.given_name, Person.surname, Person.language),
        )
        .outerjoin(RoleMapping, RoleGrant.mapping_id == RoleMapping.id)
        .where(is_unlapsed(work.today), *which)
        .order_by(RoleGrant.last_day, RoleGrant.id)
    )
    return [_assignment(**row._mapping) for row in work.execute(statement.limit(limit).offset(offset))]


def _assignment(name: str | None, given_name: str | None, surname: str | None, **columns: Any) -> RoleAssignment:
    name = name or default_display_name(given_name, surname, columns["language"])
    return RoleAssignment(name=name, role=Role(columns.pop("role")), **columns)


def _of(organisation: Organisation | None) -> ColumnElement[bool]:
    return RoleGrant.organisation_id == organisation.id if organisation else true()
