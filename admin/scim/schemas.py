"""The SCIM schemas. /Schemas announces these attributes; any other that a client sends is ignored."""

from typing import Annotated, Any

from pydantic import Field
from scim2_models import (
    URN,
    CaseExact,
    ComplexAttribute,
    Extension,
    Mutability,
    Reference,
    Required,
    Resource,
    ScimPolicy,
    Uniqueness,
)

TOLERANT = ScimPolicy(
    unknown=ScimPolicy.Unknown.ignore,
    # Entra ID names what to remove in a value, and replaces emails[type eq "work"].value where there is none yet.
    remove_value_as_filter=ScimPolicy.RemoveValue.apply,
    unmatched_path_filter=ScimPolicy.UnmatchedPathFilter.create,
)


class Name(ComplexAttribute):
    given_name: str | None = None
    family_name: str | None = None


class Email(ComplexAttribute):
    value: str | None = None
    type: str | None = Field(None, examples=["work", "home", "other"])
    primary: bool | None = None


class Stay(Extension):
    """How long, and as what, a person belongs to the organisation."""

    __schema__ = URN("urn:vho:scim:schemas:extension:2.0:Stay")

    start_date: str | None = Field(None, description="The first day, as YYYY-MM-DD. The invitation waits for it.")
    end_date: str | None = Field(
        None, description="The last day, as YYYY-MM-DD: any from today to the latest of the suggested values."
    )
    affiliation: str | None = Field(None, description="A value of eduPersonAffiliation, or several with | between.")


class User(Resource[Any]):
    """A person with an account."""

    __schema__ = URN("urn:ietf:params:scim:schemas:core:2.0:User")

    user_name: Annotated[str | None, Required.true, Uniqueness.server] = None
    name: Name | None = None
    display_name: str | None = None
    preferred_language: str | None = Field(None, examples=["en", "hu"])
    active: bool | None = Field(None, description="False suspends the account.")
    emails: list[Email] | None = Field(None, description="One is kept: the primary, else that of work, else the first.")


class Member(ComplexAttribute):
    value: Annotated[str | None, Mutability.immutable, CaseExact.true] = None
    ref: Annotated[Reference["User"] | None, Mutability.immutable] = Field(
        None, serialization_alias="$ref", validation_alias="$ref"
    )
    type: Annotated[str | None, Mutability.immutable] = Field(None, examples=["User"])


class Group(Resource[Any]):
    """A group of users."""

    __schema__ = URN("urn:ietf:params:scim:schemas:core:2.0:Group")

    display_name: Annotated[str | None, Required.true, Uniqueness.server] = None
    members: list[Member] | None = None


ExtendedUser: Any = User.__class_getitem__(Stay)
