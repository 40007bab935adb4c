"""Recovering a forgotten username or password through a verified e-mail address.

A request does the same work for every name, against account enumeration. Accounts are looked up on sending.
"""

from contextlib import suppress
from datetime import datetime, timedelta

from sqlalchemy import func, select, update

from vho.attributes.syntax import clean_mail
from vho.core import audit, outbox
from vho.core.errors import BadValue, InvalidInput
from vho.core.i18n import _
from vho.core.outbox import Mail, Queued
from vho.core.work import Work
from vho.models.people import Link, Person
from vho.people.accounts import account_audit, accounts, sign_in_names
from vho.people.accounts.accounts import Account
from vho.people.activation import links
from vho.people.throttling import throttles

FREE_IN_A_DAY = 3
MOST_ACCOUNTS = 20


def ask(work: Work, typed: str, *, language: str, service: str | None = None) -> None:
    """Raises InvalidInput or Throttled, which must roll the transaction back.

    `typed` is any name of an account, and `service` the entityID of where the person was going.
    """
    name = sign_in_names.parse(typed)
    if not outbox.is_enabled(work.settings):
        raise InvalidInput({"mail": _("No mail server is set up, so no mail can be sent.")})
    if not (name.login and name.domain != "" and str(name).isprintable()) or len(typed) > sign_in_names.LONGEST:
        raise InvalidInput({"mail": _("Enter your e-mail address or your username.")})
    throttles.charge_recovery(work, name.address or name.spelling)
    recipient = name.address or str(name)
    with suppress(BadValue):
        recipient = clean_mail(typed)  # It keeps the capitals, which may tell two mailboxes apart.
    outbox.add(work, Mail.RECOVERY, to=recipient, language=language, service=service)


def accounts_for(work: Work, name: str) -> list[Account]:
    """The accounts that one mail is about: those at this address, or else the one that has this name.

    A held account is left out, since its mailbox may be the attacker's.
    """
    found = accounts_at(work, name)
    if not found and (owner := sign_in_names.owner(work, sign_in_names.parse(name))):
        found = [owner.account]
    locked = (accounts.lock_and_reload(work, one) for one in sorted(found, key=lambda one: one.id))
    return [one for one in locked if one.mail_verified_by and one.mail == found[0].mail and not one.held_at]


def accounts_at(work: Work, address: str) -> list[Account]:
    """Matches case-insensitively, but returns only accounts with the same spelling, which surely share a mailbox."""
    is_verified = (func.lower(Person.mail) == address.lower()) & Person.mail_verified_by.is_not(None)
    best_first = accounts.SELECT_ACCOUNTS.where(is_verified).order_by((Person.mail == address).desc(), Person.id)
    found = accounts.fetch(work, best_first.limit(MOST_ACCOUNTS))
    return [account for account in found if account.mail == found[0].mail]


def service_wanted(work: Work, account: Account) -> str | None:
    """Where the person was going when they asked for the link that may still work."""
    sharing = select(Person.id).where(func.lower(Person.mail) == (account.mail or "").lower())
    recent = select(Queued.facts).where(
        Queued.person_id.in_(sharing),
        Queued.kind == Mail.RECOVERY,
        Queued.sent_at > work.now - work.settings.accounts.reset_lifetime,
    )
    facts = work.execute(recent.order_by(Queued.id.desc()).limit(1)).scalar()
    return facts.get("service") if facts else None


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
