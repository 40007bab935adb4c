"""SCIM bearer tokens. A token acts as a manager of one organisation, for as long as its creator manages it."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, Select, case, delete, func, select, update

from vho.attributes.syntax import clean_text
from vho.core import audit
from vho.core.actors import Actor, Grant, Right, Role
from vho.core.db.schema import is_row_id
from vho.core.errors import NotAllowed, NotFound, Refusal, ValidationErrors
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.core.secret import new_token
from vho.core.work import Work
from vho.models.people import Organisation
from vho.models.roles import Administrator, RoleGrant
from vho.models.scim import ScimToken
from vho.people.organisations import organisations
from vho.people.roles import queries, roles
from vho.people.roles.validity import is_in_force, of_roles

PREFIX = "vho_scim_"
"""Lets people and secret scanners recognise a leaked token."""
LONGEST_NAME = 60
MOST_DAYS = 365
MOST_TOKENS = 20
USE_PRECISION = timedelta(minutes=1)
SUSPENDED = _("This organisation is suspended or closed, so its tokens do not work.")


class TokenState(StrEnum):
    WORKING = "working"
    EXPIRED = "expired"
    ORPHANED = "orphaned"
    SUSPENDED = "suspended"

    @property
    def label(self) -> Phrase:
        return {
            TokenState.WORKING: _("Active"),
            TokenState.EXPIRED: _("Expired"),
            TokenState.ORPHANED: _("Its maker has no role"),
            TokenState.SUSPENDED: _("Suspended"),
        }[self]


class BadToken(Refusal):
    pass


@dataclass(frozen=True)
class Token:
    number: int
    name: str
    organisation_id: int
    org: str
    made_by: str
    last_day: date
    used_at: datetime | None
    state: TokenState

    def actor(self, address: str | None) -> Actor:
        grant = Grant(Role.MANAGER, self.organisation_id)
        return Actor(name=f"(SCIM token {self.number}: {self.name})", address=address, grants=frozenset({grant}))


@dataclass(frozen=True)
class Issued:
    number: int
    secret: str
    last_day: date


def why_not_add(work: Work, organisation: Organisation) -> Phrase | None:
    if organisation.suspended_at:
        return SUSPENDED
    if (
        work.execute(select(func.count()).where(ScimToken.organisation_id == organisation.id)).scalar_one()
        >= MOST_TOKENS
    ):
        return _("An organisation has at most {count} tokens. Revoke one first.", count=MOST_TOKENS)
    return None


def add(work: Work, organisation: Organisation, name: str, days: int = MOST_DAYS) -> Issued:
    work.actor.require(Right.MANAGE_PEOPLE, organisation.id)
    if (organisation := organisations.lock(work, organisation)).suspended_at:
        raise NotAllowed(SUSPENDED)
    errors = ValidationErrors()
    name = errors.cleaned("name", lambda text: clean_text(text, LONGEST_NAME), name) or ""
    if not name:
        errors.add("name", _("Name the token after the system that will use it."))
    elif obstacle := why_not_add(work, organisation):
        errors.add("name", obstacle)
    if not 1 <= days <= MOST_DAYS:
        errors.add("days", _("Enter a whole number from 1 to {most}.", most=MOST_DAYS))
    errors.refuse()
    secret = PREFIX + new_token()
    row = ScimToken(
        organisation_id=organisation.id,
        name=name,
        token_hash=work.secret.digest("scim", secret),
        made_by=work.actor.name,
        maker_id=roles.administrator_id_of_actor(work),
        last_day=work.today + timedelta(days=days),
    )
    work.db.add(row)
    work.flush()
    audit.record(work, audit.Event.TOKEN_ADDED, organisation=organisation.slug, token=name, number=row.id)
    return Issued(row.id, secret, row.last_day)


def listed(work: Work, organisation: Organisation | None) -> list[Token]:
    """None stands for every organisation."""
    if organisation is None:
        work.actor.require_operator()
        return _tokens(work)
    work.actor.require(Right.MANAGE_PEOPLE, organisation.id)
    return _tokens(work, ScimToken.organisation_id == organisation.id)


def managed(work: Work) -> list[Token]:
    """Those of every organisation that the actor manages."""
    return _tokens(work, queries.managed(work, ScimToken.organisation_id))


def find(work: Work, number: int) -> Token:
    found = _tokens(work, ScimToken.id == number) if is_row_id(number) else []
    if not found or not work.actor.may(Right.MANAGE_PEOPLE, found[0].organisation_id):
        raise NotFound(_("There is no such token. It may have been revoked."))
    return found[0]


def revoke(work: Work, token: Token) -> None:
    work.actor.require(Right.MANAGE_PEOPLE, token.organisation_id)
    if work.execute(delete(ScimToken).where(ScimToken.id == token.number)).rowcount:
        audit.record(work, audit.Event.TOKEN_REVOKED, organisation=token.org, token=token.name, number=token.number)


def verify(work: Work, secret: str) -> Token:
    found = _tokens(work, ScimToken.token_hash == work.secret.digest("scim", secret))
    if not found:
        raise BadToken("The bearer token is missing, unknown or revoked.")
    if found[0].state is TokenState.EXPIRED:
        raise BadToken(f"The token’s last day was {found[0].last_day}. Make a new one.")
    if found[0].state is TokenState.SUSPENDED:
        raise NotAllowed(SUSPENDED)
    if found[0].state is TokenState.ORPHANED:
        raise BadToken("Whoever made this token no longer manages the organisation. A manager must make a new one.")
    return found[0]


def authenticate(runtime: Runtime, secret: str) -> Token:
    """Verifies the token, and records its use."""
    with runtime.reading() as work:
        token = verify(work, secret)
    if token.used_at is None or work.now - token.used_at >= USE_PRECISION:
        with runtime.writing() as work:
            work.execute(update(ScimToken).where(ScimToken.id == token.number).values(used_at=work.now))
    return token


def organisations_active_since(work: Work, since: datetime) -> Select[*tuple[Any, ...]]:
    working = _state(work.today) == TokenState.WORKING.value
    return select(ScimToken.organisation_id).join(Organisation).where(working, ScimToken.used_at >= since)


def _state(today: date) -> ColumnElement[str]:
    manages = (RoleGrant.role == Role.MANAGER) & (RoleGrant.organisation_id == ScimToken.organisation_id)
    creator_has_role = of_roles(RoleGrant.id).where(
        Administrator.id == ScimToken.maker_id, manages | (RoleGrant.role == Role.OPERATOR), is_in_force(today)
    )
    return case(
        (ScimToken.last_day < today, TokenState.EXPIRED.value),
        (Organisation.suspended_at.is_not(None), TokenState.SUSPENDED.value),
        (ScimToken.maker_id.is_(None) | creator_has_role.correlate(ScimToken).exists(), TokenState.WORKING.value),
        else_=TokenState.ORPHANED.value,
    )


def _tokens(work: Work, *which: ColumnElement[bool]) -> list[Token]:
    found = select(ScimToken, Organisation.slug, _state(work.today).label("state")).join(Organisation)
    return [
        Token(r.id, r.name, r.organisation_id, r.slug, r.made_by, r.last_day, r.used_at, TokenState(r.state))
        for r in work.execute(found.where(*which).order_by(ScimToken.id))
    ]
