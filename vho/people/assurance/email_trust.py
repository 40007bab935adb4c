"""When an e-mail address counts as verified. An unverified one is never released."""

from collections.abc import Iterable
from enum import StrEnum

from sqlalchemy import ColumnElement, false, or_, update

from vho.core import audit, outbox
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.roles import custody


class VerifiedBy(StrEnum):
    LINK = "link"
    DOMAIN = "domain"
    OPERATOR = "operator"

    @property
    def label(self) -> Phrase:
        return {
            VerifiedBy.LINK: _("Verified by a link that was mailed to it"),
            VerifiedBy.DOMAIN: _("Verified: it is in the organisation’s own mail domain"),
            VerifiedBy.OPERATOR: _("Verified by the operator"),
        }[self]


def is_in_own_domain(organisation: Organisation, mail: str) -> bool:
    return mail.rpartition("@")[2] in organisation.mail_domains


def follow_domains(work: Work, organisation: Organisation, added: Iterable[str] = ()) -> None:
    """After its mail domains have changed, for the people who are already there.

    In a domain that it had before, an unverified address is one that a source has withdrawn.
    """
    inside, newly_inside = _is_in(organisation.mail_domains), _is_in(added)
    members = update(Person).where(Person.organisation_id == organisation.id)
    work.execute(members.where(Person.mail_verified_by == VerifiedBy.DOMAIN, ~inside).values(mail_verified_by=None))
    unverified = members.where(Person.mail_verified_by.is_(None), newly_inside)
    work.execute(unverified.values(mail_verified_by=VerifiedBy.DOMAIN))


def _is_in(domains: Iterable[str]) -> ColumnElement[bool]:
    return or_(false(), *(Person.mail.endswith(f"@{domain}", autoescape=True) for domain in domains))


def record_proof(work: Work, account: Account, address: str | None) -> None:
    """A link that was mailed to `address` has been used. One that was only shown proves nothing."""
    person = accounts.lock(work, account)
    if address:
        custody.address_chosen(person)
    if address and (person.mail, person.mail_verified_by) != (address, VerifiedBy.LINK):
        person.mail, person.mail_verified_by = address, VerifiedBy.LINK
        accounts.mark_changed(person)
        account_audit.record(work, audit.Event.ADDRESS_VERIFIED, account)


def tell(work: Work, account: Account, news: outbox.Mail) -> None:
    """Of a change by which someone could take over an account that is in use. Pass the account as it was before."""
    if account.activated_at and account.mail:
        outbox.add(work, news, to=account.mail, language=account.language, person_id=account.id)
