"""Credential custody, which keeps an administrator from gaining a role through an account that they can sign in to.

An administrator who sets a password, or sees an activation link or letter, is a custodian of the credentials. One who
types the e-mail address is a custodian of the address, and so of any password set by a link mailed to it. A role is
inactive (`awaits_credentials`) until every custodian of its holder's credentials has at least that role's rights.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from sqlalchemy import select, update

from vho.core.actors import COMMAND, JOB, Actor, Grant, Role
from vho.core.work import Work
from vho.models.people import Person
from vho.models.roles import Administrator, RoleGrant
from vho.people.roles.validity import is_in_force, is_named, of_roles

CREDENTIALS, ADDRESS = "credentials", "address"


@dataclass(frozen=True)
class Custodian:
    grants: frozenset[Grant]
    """The roles that they had at the time."""
    name: str | None = None
    """The actor name of an administrator who saw a secret. Their current roles must cover the grant too."""

    @classmethod
    def seeing(cls, actor: Actor) -> Self:
        return cls(actor.grants, None if actor.name in (COMMAND.name, JOB.name) else actor.name)

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> Self:
        return cls(frozenset(Grant(Role(role), org) for role, org in stored["grants"]), stored.get("name"))

    @property
    def stored(self) -> dict[str, Any]:
        return {"grants": sorted(([g.role, g.organisation_id] for g in self.grants), key=str), "name": self.name}

    def covers(self, grant: Grant) -> bool:
        return Actor(name="", grants=self.grants).covers(grant)


def of(person: Person, what: str) -> list[Custodian]:
    return [Custodian.read(stored) for stored in (person.custodians or {}).get(what, ())]


def unchecked_record_typed_address(work: Work, person: Person) -> None:
    _store(person, ADDRESS, [Custodian(work.actor.grants)] if person.mail else [])


def unchecked_record_synced_address(person: Person) -> None:
    """For an address from a directory or SCIM client. The organisation's staff control those, whoever runs the sync."""
    staff = Custodian(frozenset({Grant(Role.MANAGER, person.organisation_id)}))
    _store(person, ADDRESS, [staff] if person.mail else [])


def unchecked_record_own_address(person: Person) -> None:
    """For an address set on the account page, which any custodian of the credentials could have done."""
    _store(person, ADDRESS, of(person, CREDENTIALS))


def unchecked_replace(work: Work, person: Person, by: list[Custodian]) -> None:
    """For a password that is set without the old one. Any factors stay, and so do their custodians."""
    earlier = of(person, CREDENTIALS) if person.has_factor else []
    _store(person, CREDENTIALS, [*earlier, *by])
    held = select(RoleGrant).join(Administrator).where(Administrator.person_id == person.id)
    for role in work.execute(held).all():
        # An active role's earlier custodians have passed this check already.
        to_check = [*earlier, *by] if role.awaits_credentials else by
        awaits = not _all_cover(work, to_check, Grant(Role(role.role), role.organisation_id))
        work.execute(update(RoleGrant).where(RoleGrant.id == role.id).values(awaits_credentials=awaits))


def allows(work: Work, person: Person, grant: Grant) -> bool:
    return _all_cover(work, of(person, CREDENTIALS), grant)


def awaits_credentials(work: Work, person_id: int) -> bool:
    """Whether one of the person's roles is inactive because a custodian has fewer rights."""
    assigned = select(RoleGrant.id).join(Administrator).where(Administrator.person_id == person_id)
    return work.execute(assigned.where(RoleGrant.awaits_credentials)).first() is not None


def _all_cover(work: Work, custodians: Iterable[Custodian], grant: Grant) -> bool:
    return all(
        one.covers(grant) and (not one.name or _with_current_roles(work, one.name).covers(grant)) for one in custodians
    )


def _with_current_roles(work: Work, name: str) -> Custodian:
    held = of_roles(RoleGrant.role, RoleGrant.organisation_id).where(is_named(name), is_in_force(work.today))
    return Custodian.read({"grants": work.execute(held).all()})


def _store(person: Person, what: str, custodians: Iterable[Custodian]) -> None:
    """The command line has every right, so it is not stored as a custodian."""
    kept = [one.stored for one in dict.fromkeys(custodians) if one != Custodian(COMMAND.grants)]
    person.custodians = {key: value for key, value in ((person.custodians or {}) | {what: kept}).items() if value}
