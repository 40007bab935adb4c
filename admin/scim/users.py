"""The SCIM User resource type: mapping to and from a person."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from flask import request
from scim2_models import EnterpriseUser, PayloadTooLargeException
from sqlalchemy import Select, Text, case, func, literal, select

from admin.scim import gate, parsing
from admin.scim.filters import Field, Filterable
from admin.scim.resource_types import StoredResource, common_fields
from admin.scim.schemas import Email, ExtendedUser, Name, Stay
from vho.core.work import Work
from vho.models.people import Person
from vho.models.scim import ScimUser
from vho.provisioning.scim import users
from vho.provisioning.scim.attributes import UserAttributes, as_shown

MOST_OPERATIONS = 100
STAY = str(Stay.__schema__)
TIME_OF_DAY = re.compile(r"(?<=^\d{4}-\d\d-\d\d)T\d\d:\d\d.*")
ADDRESS = re.compile(r"(.*:)?emails(\[.*\])?(\.value)?")
ACTIVE = ("active", f"{ExtendedUser.__schema__}:active".lower())


def _claimed(name: str, column: Any) -> Field:
    return Field(func.nullif(func.coalesce(ScimUser.claim[name].as_string(), column), ""))


MAIL = _claimed("mail", Person.mail)
# Entra ID asks whether a user has a certain manager before it sets one. We keep none, so nobody has.
MANAGER = Field(literal(None, Text))
FILTERABLE = Filterable(
    (ExtendedUser.__schema__, STAY, EnterpriseUser.__schema__),
    common_fields(ScimUser)
    | {
        "username": Field(ScimUser.folded_name, fold=str.casefold),
        "name.givenname": _claimed("given_name", case((ScimUser.has_name, Person.given_name))),
        "name.familyname": _claimed("surname", case((ScimUser.has_name, Person.surname))),
        "displayname": _claimed("display_name", Person.display_name),
        "preferredlanguage": _claimed("language", Person.language),
        "active": Field(case((ScimUser.has_active, Person.suspended_at.is_(None))), bool),
        "emails.value": MAIL,
        "emails.type": Field(ScimUser.mail_type),
        "emails.primary": Field(ScimUser.mail_is_primary, bool),
        "manager": MANAGER,
        "manager.value": MANAGER,
        "startdate": Field(case((ScimUser.has_start, Person.starts_on)), date),
        "enddate": Field(case((ScimUser.has_end, Person.expires_on)), date),
        "meta.resourcetype": Field(literal("User")),
    },
    {"emails": lambda condition: MAIL.column.is_not(None) & condition},
)


class Users:
    name = "User"
    model: Any = ExtendedUser

    def select_all(self) -> Select[*tuple[Any, ...]]:
        """The users that the token may see, in a stable order."""
        own = users.is_provisioned(gate.token().organisation_id)
        return select(ScimUser, Person).join(Person).where(own).order_by(ScimUser.person_id)

    def filterable(self, work: Work) -> Filterable:
        return FILTERABLE

    def load(self, work: Work, rows: Sequence[Any]) -> list[StoredResource]:
        return [StoredResource(self.name, self.model, user, _to_scim(as_shown(user, person))) for user, person in rows]

    def patched(self, stored: StoredResource, operations: list[Any]) -> Any:
        if len(operations) > MOST_OPERATIONS:
            raise PayloadTooLargeException(detail=f"Send at most {MOST_OPERATIONS} operations for a user.")
        user = stored.resource()
        parsing.patch(user, operations)
        return user

    def completed(self, stored: StoredResource, sent: Any) -> Any:
        """A PUT that omits `active` leaves it unchanged."""
        sent.active = stored.attributes.get("active") if sent.active is None else sent.active
        return sent

    def add(self, work: Work, wanted: Any) -> str:
        return users.add(work, gate.organisation(work), _from_scim(wanted))

    def change(self, work: Work, stored: StoredResource, wanted: Any) -> None:
        is_whole = request.method == "PUT"
        keeps_stay = is_whole and "Stay" not in wanted.model_fields_set
        users.change(
            work,
            gate.organisation(work),
            stored.row,
            _from_scim(wanted),
            is_whole=is_whole,
            keeps_stay=keeps_stay,
            sets_address=any(ADDRESS.fullmatch(path) for path, _value in _assignments()),
        )

    def revoke(self, work: Work, stored: StoredResource) -> None:
        """Applies only the deactivation of a refused PUT or PATCH."""
        sent = [value for path, value in _assignments() if path in ACTIVE]
        if sent and str(sent[-1]).lower() == "false":
            users.deactivate(work, stored.row)

    def remove(self, work: Work, stored: StoredResource) -> None:
        users.remove(work, stored.row)


def _assignments() -> list[tuple[str, Any]]:
    return [pair for operation in parsing.raw_operations() for pair in parsing.assignments(operation).items()]


def _from_scim(user: Any) -> UserAttributes:
    name, stay = user.name or Name(), user.Stay or Stay()
    addresses = [email for email in user.emails or () if email.value]
    email = min(addresses, key=lambda one: (not one.primary, (one.type or "").lower() != "work"), default=Email())
    return UserAttributes(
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
        starts=TIME_OF_DAY.sub("", (stay.start_date or "").strip()),
        expires=TIME_OF_DAY.sub("", (stay.end_date or "").strip()),
        affiliations=(stay.affiliation or "").split("|"),
    )


def _to_scim(user: UserAttributes) -> dict[str, Any]:
    email = _assigned({"value": user.mail, "type": user.mail_type, "primary": user.mail_is_primary})
    stay = {"startDate": user.starts, "endDate": user.expires, "affiliation": "|".join(user.affiliations)}
    return _assigned(
        {
            "externalId": user.external_id,
            "userName": user.user_name,
            "name": _assigned({"givenName": user.given_name, "familyName": user.surname}),
            "displayName": user.display_name,
            "preferredLanguage": user.language,
            "active": user.is_active,
            "emails": user.mail and [email],
            STAY: _assigned(stay),
        }
    )


def _assigned(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value or value is False}
