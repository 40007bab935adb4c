"""Verifying an e-mail address by a mailed link.

An address that the person asks for replaces the old one when the link is used. One that an administrator enters
replaces it at once, and is not released until then. Its link asks for the password too: a typing error would otherwise
hand a stranger the means to reset it.
"""

from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum

from sqlalchemy import delete, select

from vho.core import audit, outbox
from vho.core.errors import InvalidInput, Refusal
from vho.core.i18n import Phrase, _
from vho.core.outbox import Mail, Queued
from vho.core.work import Work
from vho.models.people import Link
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account, Status
from vho.people.activation import links
from vho.people.assurance import email_trust
from vho.people.mfa import reauthentication
from vho.people.roles import custody, roles
from vho.people.roles.custody import Custodian

MOST_IN_A_DAY = 5
PASSWORD_MISSING = _("Enter your current password.")


class Delivery(StrEnum):
    ON_ITS_WAY = "on_its_way"
    DELAYED = "delayed"
    REFUSED = "refused"


@dataclass(frozen=True)
class PendingAddress:
    """The address that was last requested and is not yet confirmed."""

    address: str
    delivery: Delivery


def unchecked_request(work: Work, account: Account, typed: str, *, language: str) -> None:
    """Queues the confirmation mail. Errors have the key `mail`."""
    reauthentication.lock_unrevoked(work, account)
    address = links.recipient(work, typed)
    if outbox.count_recent(work, account.id, Mail.VERIFICATION, timedelta(days=1)) >= MOST_IN_A_DAY:
        error = _("You have asked for several links. Use the last, if it came, or try again tomorrow.")
        raise InvalidInput({"mail": error})
    _queue(work, account, address, language)


def why_not_send(work: Work, account: Account) -> Phrase | None:
    """Why an administrator cannot have the stored address confirmed."""
    if not account.mail:
        return _("This person has no e-mail address.")
    if account.mail_verified_by:
        return _("The address is verified already.")
    if account.directory_id is not None:
        return _("The address comes from the organisation’s directory.")
    if account.status(work.today) in (Status.SUSPENDED, Status.EXPIRED):
        return _("The account is suspended or has ended.")
    if not account.activated_at:
        return _("The account is not activated. An invitation by e-mail verifies the address.")
    return None if outbox.is_enabled(work.settings) else _("No mail server is set up, so no mail can be sent.")


def send(work: Work, account: Account) -> None:
    """Mails a confirmation link to the stored address, for an administrator."""
    roles.lock_to_manage(work, account)
    account = accounts.by_id(work, account.id)
    if obstacle := why_not_send(work, account):
        raise Refusal(obstacle)
    _queue(work, account, account.mail or "", account.language, sender=Custodian(work.actor.grants).stored)


def sender_of(queued: Queued) -> Custodian | None:
    """The administrator who asked for this mail, and may be the one who reads it. None if the person did."""
    return Custodian.read(queued.facts["sender"]) if "sender" in queued.facts else None


def pending_address(work: Work, account: Account) -> PendingAddress | None:
    latest, address = latest_mail(work, account), linked_address(work, account)
    if latest and latest.due_at:
        return PendingAddress(latest.recipient, Delivery.DELAYED if latest.failure else Delivery.ON_ITS_WAY)
    if address is None:
        return None
    # The link is created before the mail server answers, so it exists for a rejected mail too.
    return PendingAddress(address, Delivery.REFUSED if latest and not latest.sent_at else Delivery.ON_ITS_WAY)


def latest_mail(work: Work, account: Account) -> Queued | None:
    """The newest verification mail. Older ones are never sent."""
    asked = select(Queued).where(Queued.person_id == account.id, Queued.kind == Mail.VERIFICATION)
    return work.db.scalar(asked.order_by(Queued.id.desc()).limit(1))


def linked_address(work: Work, account: Account) -> str | None:
    live = (Link.person_id == account.id, Link.purpose == links.Purpose.VERIFY, Link.expires_at > work.now)
    return work.execute(select(Link.mailed_to).where(*live)).scalar()


def is_own_request(work: Work, account: Account) -> bool:
    """The person asked for the link, not an administrator."""
    return (asked := latest_mail(work, account)) is not None and not sender_of(asked)


def confirm(work: Work, token: str, *, verified: Account | None = None) -> Account:
    """`verified` is the account as it was when its password was checked. A refusal must roll the transaction back."""
    account, address, _custodians = links.consume(work, links.Purpose.VERIFY, token)
    # Whoever typed the address may be the one who reads its mail, so only the person's own request ends their custody.
    if is_own_request(work, account):
        custody.unchecked_record_own_address(accounts.lock(work, account))
    elif not verified or (verified.id, verified.session_epoch) != (account.id, account.session_epoch):
        raise InvalidInput({"current_password": PASSWORD_MISSING})
    if address != account.mail:
        links.unchecked_revoke_mailed(work, account)
        email_trust.unchecked_notify(work, account, Mail.ADDRESS_CHANGED)
    email_trust.unchecked_mark_verified(work, account, address)
    return accounts.by_id(work, account.id)


def unchecked_revoke(work: Work, account: Account) -> None:
    """The address stays, but is not released and recovers nothing until it is verified again."""
    person = accounts.lock(work, account)
    links.unchecked_revoke_mailed(work, account)
    if person.mail_verified_by:
        person.mail_verified_by = None
        accounts.unchecked_mark_changed(person)
        account_audit.record(work, audit.Event.PERSON_EDITED, account, fields=["mail_verified_by"])


def _queue(work: Work, account: Account, address: str, language: str | None, **facts: object) -> None:
    # The earlier address may be a typing error, and whoever confirms it can recover the password.
    work.execute(delete(Link).where(Link.person_id == account.id, Link.purpose == links.Purpose.VERIFY))
    outbox.add(work, Mail.VERIFICATION, to=address, language=language, person_id=account.id, **facts)
    account_audit.record(work, audit.Event.LINK_SENT, account, purpose=links.Purpose.VERIFY)
