"""SQL conditions for when a role is in force. They use dates and flags, so a role lapses even if no job has run."""

from datetime import date, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Select, Text, case, cast, func, select
from sqlalchemy.orm import aliased

from vho.core.actors import Role
from vho.federation.store import is_current
from vho.models.federation import EntityRow, Source
from vho.models.people import Organisation, Person
from vho.models.roles import Administrator, RoleGrant
from vho.people.accounts.accounts import Status, status_column

TERM = timedelta(days=365)
NOTICE = timedelta(days=30)

Served = aliased(Organisation, name="served")
"""The organisation that a role is for. `Organisation` is the one in which its holder has an account."""

ACTOR_NAME = func.coalesce(
    Person.username + "@" + Person.scope, Administrator.label + " #" + cast(Administrator.id, Text)
)
"""A federated administrator's IdP chooses their label, so the id makes it unique. No principal name has a space."""


def of_administrators(*columns: Any) -> Select[*tuple[Any, ...]]:
    return (
        select(*columns)
        .select_from(Administrator)
        .outerjoin(Person, Administrator.person_id == Person.id)
        .outerjoin(Organisation, Person.organisation_id == Organisation.id)
    )


def of_roles(*columns: Any) -> Select[*tuple[Any, ...]]:
    return (
        of_administrators(*columns)
        .join(RoleGrant, RoleGrant.administrator_id == Administrator.id)
        .outerjoin(Served, RoleGrant.organisation_id == Served.id)
    )


def _is_usable(today: date) -> ColumnElement[bool]:
    """A federated administrator's IdP need only be listed, even if expired: a feed outage must revoke no role."""
    listed = select(EntityRow.id).join(Source, is_current(EntityRow, Source))
    listed = listed.where(EntityRow.entity_id == Administrator.issuer, ~Source.test_only).correlate(Administrator)
    can_sign_in = case((Person.id.is_(None), listed.exists()), else_=status_column(today) == Status.ACTIVE.value)
    return can_sign_in & ~RoleGrant.awaits_credentials


def is_last_to_lapse(today: date) -> ColumnElement[bool]:
    """True of one operator's role, which never lapses: the one that runs longest, of those who can sign in."""
    operators = of_roles(RoleGrant.id).where(RoleGrant.role == Role.OPERATOR)
    last = operators.order_by(_is_usable(today).desc(), RoleGrant.last_day.desc(), RoleGrant.id.desc()).limit(1)
    return RoleGrant.id.in_(last.correlate(None))


def is_unlapsed(today: date) -> ColumnElement[bool]:
    return (RoleGrant.last_day >= today) | is_last_to_lapse(today)


def is_in_force(today: date) -> ColumnElement[bool]:
    return is_unlapsed(today) & _is_usable(today) & Served.suspended_at.is_(None)


def is_named(actor_name: str) -> ColumnElement[bool]:
    return ACTOR_NAME.in_([actor_name])
