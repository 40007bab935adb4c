"""The attribute requester: what the release policy knows about a service, whatever its protocol."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class AttributeRequest:
    name: str
    """Any spelling that `catalogue.find` knows."""
    is_required: bool = False
    values: tuple[str, ...] = ()
    """Empty for any value."""


@dataclass(frozen=True, kw_only=True)
class Requester:
    id: str
    """For a SAML service, its entityID."""
    categories: tuple[str, ...] = ()
    requested: tuple[AttributeRequest, ...] = ()
    """What it asks for by default."""
    subject_id_requirement: str | None = None
    """subject-id, pairwise-id, any or none."""
