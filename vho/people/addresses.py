"""When an e-mail address counts as verified. An unverified one is never released."""

from enum import StrEnum

from sqlalchemy import false, or_, update

from vho.people.models import Organisation, Person
from vho.phrases import Phrase, _
from vho.work import Work


class VerifiedBy(StrEnum):
    DOMAIN = "domain"
    OPERATOR = "operator"

    @property
    def label(self) -> Phrase:
        return {
            VerifiedBy.DOMAIN: _("Verified: it is in the organisation’s own mail domain"),
            VerifiedBy.OPERATOR: _("Verified by the operator"),
        }[self]


def is_in_own_domain(organisation: Organisation, mail: str) -> bool:
    return mail.rpartition("@")[2] in organisation.mail_domains


def follow_domains(work: Work, organisation: Organisation) -> None:
    """After its mail domains have changed, for the people who are already there."""
    inside = or_(false(), *(Person.mail.endswith(f"@{d}", autoescape=True) for d in organisation.mail_domains))
    members = update(Person).where(Person.organisation_id == organisation.id)
    work.execute(members.where(Person.mail_verified_by == VerifiedBy.DOMAIN, ~inside).values(mail_verified_by=None))
    work.execute(members.where(Person.mail_verified_by.is_(None), inside).values(mail_verified_by=VerifiedBy.DOMAIN))
