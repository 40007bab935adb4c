"""Who besides its owner could have set an account's credentials, and so could still sign in with them.

An administrator who sets a password, or sees a link or a letter, is a custodian of the credentials. One who types the
address is a custodian of the address, and so of a password that is set by a link mailed to it. A role rests until
every custodian of its holder's credentials could do all that it allows.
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
    """Of an administrator who saw a secret. They count for no more than the roles that they still have."""

    @classmethod
    def seeing(cls, actor: Actor) -> Self:
        return cls(actor.grants, None if actor.name in (COMMAND.name, JOB.name) else actor.name)

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> Self:
        return cls(frozenset(Grant(Role(role), place) for role, place in stored["grants"]), stored.get("name"))

    @property
    def stored(self) -> dict[str, Any]:
        return {"grants": sorted(([g.role, g.organisation_id] for g in self.grants), key=str), "name": self.name}

    def covers(self, grant: Grant) -> bool:
        return Actor(name="", grants=self.grants).covers(grant)


def of(person: Person, what: str) -> list[Custodian]:
    return [Custodian.read(stored) for stored in (person.custodians or {}).get(what, ())]


def address_typed(work: Work, person: Person) -> None:
    _keep(person, ADDRESS, [Custodian(work.actor.grants)] if person.mail else [])


def address_sent(person: Person) -> None:
    """By a directory or a SCIM client. The organisation's staff keep those, whoever has it applied here."""
    staff = Custodian(frozenset({Grant(Role.MANAGER, person.organisation_id)}))
    _keep(person, ADDRESS, [staff] if person.mail else [])


def address_chosen(person: Person) -> None:
    """By whoever was signed in."""
    _keep(person, ADDRESS, of(person, CREDENTIALS))


def replace(work: Work, person: Person, by: list[Custodian]) -> None:
    """For a password that is set without the old one. Any factors stay, and so do their custodians."""
    earlier = of(person, CREDENTIALS) if person.has_factor else []
    _keep(person, CREDENTIALS, [*earlier, *by])
    for role in _roles(work, person):
        # A role that counted has no weaker custodian of its factors.
        judged = [*earlier, *by] if role.awaits_credentials else by
        awaits = not _all_cover(work, judged, Grant(Role(role.role), role.organisation_id))
        work.execute(update(RoleGrant).where(RoleGrant.id == role.id).values(awaits_credentials=awaits))


def allows(work: Work, person: Person, grant: Grant) -> bool:
    return _all_cover(work, of(person, CREDENTIALS), grant)


def awaits_credentials(work: Work, person_id: int) -> bool:
    """Whether one of the person's roles rests for a weaker custodian."""
    resting = select(RoleGrant.id).join(Administrator).where(Administrator.person_id == person_id)
    return work.execute(resting.where(RoleGrant.awaits_credentials)).first() is not None


def _roles(work: Work, person: Person) -> list[Any]:
    return list(work.execute(select(RoleGrant).join(Administrator).where(Administrator.person_id == person.id)))


def _all_cover(work: Work, custodians: Iterable[Custodian], grant: Grant) -> bool:
    return all(one.covers(grant) and (not one.name or _today(work, one.name).covers(grant)) for one in custodians)


def _today(work: Work, name: str) -> Custodian:
    held = of_roles(RoleGrant.role, RoleGrant.organisation_id).where(is_named(name), is_in_force(work.today))
    return Custodian.read({"grants": work.execute(held).all()})


def _keep(person: Person, what: str, custodians: Iterable[Custodian]) -> None:
    """The command can do everything anyway, so it is left out."""
    kept = [one.stored for one in dict.fromkeys(custodians) if one != Custodian(COMMAND.grants)]
    person.custodians = {key: value for key, value in ((person.custodians or {}) | {what: kept}).items() if value}
