"""Recovering a forgotten username or password through a verified e-mail address.

A request does the same work for every address, against account enumeration. Accounts are looked up on sending.
"""

from datetime import datetime, timedelta

from sqlalchemy import func, select, update

from vho.core import audit, outbox
from vho.core.outbox import Mail, Queued
from vho.core.work import Work
from vho.models.people import Link, Person
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.activation import links
from vho.people.throttling import throttles

FREE_IN_A_DAY = 3
MOST_ACCOUNTS = 20


def ask(work: Work, typed: str, *, language: str) -> None:
    """Raises InvalidInput or Throttled, which must roll the transaction back."""
    address = links.recipient(work, typed)
    throttles.charge_recovery(work, address)
    outbox.add(work, Mail.RECOVERY, to=address, language=language)


def accounts_at(work: Work, address: str) -> list[Account]:
    """Matches case-insensitively, but returns only accounts with the same spelling, which surely share a mailbox."""
    is_verified = (func.lower(Person.mail) == address.lower()) & Person.mail_verified_by.is_not(None)
    best_first = accounts.SELECT_ACCOUNTS.where(is_verified).order_by((Person.mail == address).desc(), Person.id)
    found = accounts.fetch(work, best_first.limit(MOST_ACCOUNTS))
    return [account for account in found if account.mail == found[0].mail]


def is_rate_limited(work: Work, account: Account, queued: Queued) -> bool:
    """After the first few in a day, one mail per link lifetime. A fixed quota would let a stranger block recovery."""
    accounts.lock(work, account)
    earlier = select(Queued.sent_at).where(
        Queued.person_id == account.id,
        Queued.kind == Mail.RECOVERY,
        Queued.id != queued.id,
        Queued.sent_at.is_(None) | (Queued.sent_at > work.now - timedelta(days=1)),
        Queued.created_at > queued.created_at - timedelta(days=1),
    )
    times = [sent_at or work.now for sent_at in work.execute(earlier).scalars()]
    return len(times) >= FREE_IN_A_DAY and work.now < max(times) + work.settings.accounts.reset_lifetime


def admin_link_expiry(work: Work, account: Account) -> datetime | None:
    """Anyone can request a recovery, so it must not replace a reset link that an administrator issued."""
    accounts.lock(work, account)
    theirs = select(Link.expires_at).where(
        Link.person_id == account.id,
        Link.purpose == links.Purpose.RESET,
        Link.stands_on.is_not(None),
        Link.expires_at > work.now,
    )
    return work.execute(theirs).scalar()


def unchecked_create_link(work: Work, account: Account) -> links.IssuedLink:
    link = links.unchecked_create(work, account, links.Purpose.RESET, mailed_to=account.mail)
    work.execute(update(Link).where(Link.person_id == account.id, Link.purpose == link.purpose).values(stands_on=None))
    account_audit.record(work, audit.Event.LINK_SENT, account, purpose=link.purpose)
    return link
