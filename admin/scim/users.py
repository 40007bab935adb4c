"""Between SCIM's User and a person."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from scim2_models import PayloadTooLargeException
from sqlalchemy import Select, case, literal, select

from admin.scim import gate, reading
from admin.scim.filters import Field, Filterable
from admin.scim.kinds import Held, common_fields
from admin.scim.schemas import Email, Name, Stay, StayingUser
from vho.intake.scim import users
from vho.intake.scim.users import Stated
from vho.intake.scim_models import ScimUser
from vho.people.models import Person
from vho.work import Work

MOST_OPERATIONS = 100
STAY = str(Stay.__schema__)
TIME_OF_DAY = re.compile(r"(?<=^\d{4}-\d\d-\d\d)T\d\d:\d\d.*")
FILTERABLE = Filterable(
    (StayingUser.__schema__, STAY),
    common_fields(ScimUser)
    | {
        "username": Field(ScimUser.folded_name, fold=str.casefold),
        "name.givenname": Field(case((ScimUser.has_name, Person.given_name))),
        "name.familyname": Field(case((ScimUser.has_name, Person.surname))),
        "displayname": Field(Person.display_name),
        "preferredlanguage": Field(Person.language),
        "active": Field(case((ScimUser.has_active, Person.suspended_at.is_(None))), bool),
        "emails.value": Field(Person.mail),
        "emails.type": Field(ScimUser.mail_type),
        "emails.primary": Field(ScimUser.mail_is_primary, bool),
        "enddate": Field(case((ScimUser.has_end, Person.expires_on)), date),
        "meta.resourcetype": Field(literal("User")),
    },
    {"emails": lambda condition: Person.mail.is_not(None) & condition},
)


class Users:
    name = "User"
    model: Any = StayingUser

    def everything(self) -> Select[*tuple[Any, ...]]:
        own = users.is_provisioned(gate.token().organisation_id)
        return select(ScimUser, Person).join(Person).where(own).order_by(ScimUser.person_id)

    def filterable(self, work: Work) -> Filterable:
        return FILTERABLE

    def held(self, work: Work, rows: Sequence[Any]) -> list[Held]:
        return [Held(self, user, _attributes(users.stated(user, person))) for user, person in rows]

    def patched(self, held: Held, operations: list[Any]) -> Any:
        if len(operations) > MOST_OPERATIONS:
            raise PayloadTooLargeException(detail=f"Send at most {MOST_OPERATIONS} operations for a user.")
        user = held.resource()
        reading.patch(user, operations)
        return user

    def completed(self, held: Held, sent: Any) -> Any:
        """A client that says nothing of the state, or of our extension, does not mean to clear it."""
        present = held.resource()
        sent.active = present.active if sent.active is None else sent.active
        sent.Stay = sent.Stay if "Stay" in sent.model_fields_set else present.Stay
        return sent

    def add(self, work: Work, wanted: Any) -> str:
        return users.add(work, gate.organisation(work), _stated(wanted))

    def change(self, work: Work, held: Held, wanted: Any) -> None:
        users.change(work, gate.organisation(work), held.row, _stated(wanted))

    def remove(self, work: Work, held: Held) -> None:
        users.remove(work, held.row)


def _stated(user: Any) -> Stated:
    name, stay = user.name or Name(), user.Stay or Stay()
    addresses = [email for email in user.emails or () if email.value]
    email = min(addresses, key=lambda one: (not one.primary, (one.type or "").lower() != "work"), default=Email())
    return Stated(
        user_name=user.user_name or "",
        external_id=user.external_id or "",
        given_name=name.given_name or "",
        surname=name.family_name or "",
        display_name=user.display_name or "",
        # RFC 7643 4.1.1 allows all of an Accept-Language header here.
        language=re.split("[,;]", user.preferred_language or "")[0].replace("_", "-"),
        mail=email.value or "",
        mail_type=email.type or "",
        mail_is_primary=email.primary,
        is_active=user.active,
        expires=TIME_OF_DAY.sub("", (stay.end_date or "").strip()),
        affiliations=(stay.affiliation or "").split("|"),
    )


def _attributes(user: Stated) -> dict[str, Any]:
    email = _assigned({"value": user.mail, "type": user.mail_type, "primary": user.mail_is_primary})
    return _assigned(
        {
            "externalId": user.external_id,
            "userName": user.user_name,
            "name": _assigned({"givenName": user.given_name, "familyName": user.surname}),
            "displayName": user.display_name,
            "preferredLanguage": user.language,
            "active": user.is_active,
            "emails": user.mail and [email],
            STAY: _assigned({"endDate": user.expires, "affiliation": "|".join(user.affiliations)}),
        }
    )


def _assigned(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value or value is False}
