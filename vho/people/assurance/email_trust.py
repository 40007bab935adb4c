"""E-mail verification status, and security notices to the address. An unverified address is never released."""

from collections.abc import Iterable

from sqlalchemy import ColumnElement, false, or_, update

from vho.core import audit, outbox
from vho.core.i18n import LabelledEnum, _
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account


class VerifiedBy(LabelledEnum):
    LINK = "link", _("Verified by a link that was mailed to it")
    DOMAIN = "domain", _("Verified: it is in the organisation’s own mail domain")
    OPERATOR = "operator", _("Verified by the operator")


def is_in_own_domain(organisation: Organisation, mail: str) -> bool:
    return mail.rpartition("@")[2] in organisation.mail_domains


def unchecked_apply_domains(work: Work, organisation: Organisation, added: Iterable[str] = ()) -> None:
    """Updates its people's verification status after the organisation's mail domains have changed.

    Only `added` domains verify: in the others, an address is unverified because a source withdrew it.
    """
    inside, newly_inside = _is_in(organisation.mail_domains), _is_in(added)
    members = update(Person).where(Person.organisation_id == organisation.id)
    work.execute(members.where(Person.mail_verified_by == VerifiedBy.DOMAIN, ~inside).values(mail_verified_by=None))
    unverified = members.where(Person.mail_verified_by.is_(None), newly_inside)
    work.execute(unverified.values(mail_verified_by=VerifiedBy.DOMAIN))


def _is_in(domains: Iterable[str]) -> ColumnElement[bool]:
    return or_(false(), *(Person.mail.endswith(f"@{domain}", autoescape=True) for domain in domains))


def unchecked_mark_verified(work: Work, account: Account, address: str | None) -> None:
    """Verifies `address`, to which a used link was mailed. It is None for a link that an administrator was shown."""
    person = accounts.lock(work, account)
    if address and (person.mail, person.mail_verified_by) != (address, VerifiedBy.LINK):
        person.mail, person.mail_verified_by = address, VerifiedBy.LINK
        accounts.unchecked_mark_changed(person)
        account_audit.record(work, audit.Event.ADDRESS_VERIFIED, account)


def unchecked_notify(work: Work, account: Account, notice: outbox.Mail) -> None:
    """Mails a security notice about a change that could be a takeover. Pass the account as it was before it."""
    if account.activated_at and account.mail:
        outbox.add(work, notice, to=account.mail, language=account.language, person_id=account.id)
