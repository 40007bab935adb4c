"""A SCIM user's attributes, as the client sends and sees them."""

from dataclasses import dataclass, replace
from datetime import date

from vho.attributes.syntax import read_date
from vho.attributes.vocabulary import with_implied
from vho.core.errors import ValidationErrors
from vho.core.work import Work
from vho.models.people import Person
from vho.models.scim import ScimUser


@dataclass(frozen=True, kw_only=True)
class UserAttributes:
    """An empty value was not sent."""

    user_name: str
    external_id: str
    given_name: str
    surname: str
    display_name: str
    language: str
    mail: str
    mail_type: str
    mail_is_primary: bool | None
    is_active: bool | None
    starts: str
    expires: str
    affiliations: list[str]

    @property
    def has_name(self) -> bool:
        return bool(self.given_name.strip() or self.surname.strip())

    def first_day(self, work: Work) -> date:
        """Today at the earliest."""
        return max(ValidationErrors().cleaned("starts", read_date, self.starts) or work.today, work.today)

    def has_ended(self, work: Work) -> bool:
        return (ValidationErrors().cleaned("expires", read_date, self.expires) or work.today) < work.today


def as_shown(user: ScimUser, person: Person) -> UserAttributes:
    """The attributes that the client is shown: those of the account, overlaid with any held changes."""
    return replace(as_applied(user, person), **user.claim or {})


def as_applied(user: ScimUser, person: Person) -> UserAttributes:
    """The attributes that are on the account, including an administrator's later edits."""
    is_unedited = not user.affiliations or set(with_implied(user.affiliations)) == set(person.affiliations)
    return UserAttributes(
        user_name=user.user_name,
        external_id=user.external_id or "",
        given_name=(user.has_name and person.given_name) or "",
        surname=(user.has_name and person.surname) or "",
        display_name=person.display_name or "",
        language=person.language or "",
        mail=person.mail or "",
        mail_type=user.mail_type or "",
        mail_is_primary=user.mail_is_primary,
        is_active=not person.suspended_at if user.has_active else None,
        starts=person.starts_on.isoformat() if user.has_start and person.starts_on else "",
        expires=person.expires_on.isoformat() if user.has_end else "",
        affiliations=user.affiliations if is_unedited else person.affiliations,
    )
