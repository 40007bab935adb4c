"""One-time links, by which a person activates their account or chooses a new password."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from sqlalchemy import delete, select

from vho import audit
from vho.actors import Actor, Grant, Right, Role
from vho.people import accounts, roles
from vho.people.accounts import Account
from vho.people.models import Link
from vho.refusals import Refusal
from vho.secret import new_token
from vho.work import Work


class Purpose(StrEnum):
    ACTIVATE = "activate"
    RESET = "reset"


class UnknownLink(Refusal):
    def __init__(self) -> None:
        super().__init__("The link is spent, replaced or made up.")


class LapsedLink(Refusal):
    def __init__(self, account: Account) -> None:
        super().__init__("The link has expired.")
        self.account = account


@dataclass(frozen=True)
class IssuedLink:
    url: str
    purpose: Purpose
    expires_at: datetime


def may_issue(work: Work, account: Account) -> bool:
    return work.actor.may(_right(account), account.organisation_id) and roles.is_equal(work, account)


def issue(work: Work, account: Account) -> IssuedLink:
    """For activation if the person has not activated yet, else for a new password."""
    accounts.lock(work, account)
    account = accounts.by_id(work, account.id)
    work.actor.require(_right(account), account.organisation_id)
    roles.require_equal(work, account)
    lifetimes = work.settings.accounts
    purpose = Purpose.RESET if account.activated_at else Purpose.ACTIVATE
    expires_at = work.now + (lifetimes.reset_lifetime if account.activated_at else lifetimes.invitation_lifetime)
    token = new_token()
    void(work, account)
    work.db.add(
        Link(
            token_hash=work.secret.digest("link", token),
            person_id=account.id,
            purpose=purpose,
            seen_with={"grants": [[grant.role, grant.organisation_id] for grant in work.actor.grants]},
            stands_on=work.actor.name if purpose is Purpose.RESET else None,
            expires_at=expires_at,
        )
    )
    audit.record(
        work,
        audit.Event.LINK_ISSUED,
        username=account.username,
        organisation=account.organisation_slug,
        purpose=purpose,
    )
    return IssuedLink(f"{work.settings.base_url}/{purpose}/{token}", purpose, expires_at)


def owner(work: Work, purpose: Purpose, token: str) -> Account:
    """Spends nothing, since a mail scanner may open the link before the person does."""
    found = select(Link).where(Link.token_hash == work.secret.digest("link", token), Link.purpose == purpose)
    link = work.execute(found).first()
    if link is None:
        raise UnknownLink()
    account = accounts.by_id(work, link.person_id)
    # Whoever saw the link must not gain by it a role that the person was given since.
    witness = Actor(name="", grants=frozenset(Grant(Role(role), place) for role, place in link.seen_with["grants"]))
    if not all(map(witness.covers, roles.held_by(work, account))):
        raise UnknownLink()
    if work.now >= link.expires_at:
        raise LapsedLink(account)
    return account


def spend(work: Work, purpose: Purpose, token: str) -> Account:
    account = owner(work, purpose, token)
    accounts.lock(work, account)
    if not work.execute(delete(Link).where(Link.token_hash == work.secret.digest("link", token))).rowcount:
        raise UnknownLink()
    return accounts.by_id(work, account.id)  # An edit may have committed while we waited for the lock.


def void(work: Work, account: Account) -> None:
    work.execute(delete(Link).where(Link.person_id == account.id))


def _right(account: Account) -> Right:
    """The help desk never sees a link for an account that is in use."""
    return Right.MANAGE_PEOPLE if account.activated_at else Right.SEND_LINKS
