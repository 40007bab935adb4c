"""The managers whom the help desk can ask for what it may not do itself."""

from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import func

from vho.core.actors import Right, Role
from vho.core.work import Work
from vho.models.people import Person
from vho.models.roles import Administrator, RoleGrant
from vho.people.accounts.names import default_display_name
from vho.people.roles.validity import is_in_force, of_roles

MOST_NAMED = 5


@dataclass(frozen=True)
class Manager:
    name: str
    mail: str | None


def to_ask(work: Work, organisation_ids: Collection[int]) -> dict[int, list[Manager]]:
    """For each of these organisations that the actor sees but does not manage: those whose role is in force."""
    for organisation_id in organisation_ids:
        work.actor.require(Right.SEE_PEOPLE, organisation_id)
    found: dict[int, list[Manager]] = {
        number: [] for number in organisation_ids if not work.actor.may(Right.MANAGE_PEOPLE, number)
    }
    holders = of_roles(
        RoleGrant.organisation_id,
        func.coalesce(Person.display_name, Administrator.name).label("name"),
        func.coalesce(Person.mail, Administrator.mail).label("mail"),
        *(Person.given_name, Person.surname, Person.language, Administrator.label),
    ).where(RoleGrant.role == Role.MANAGER, RoleGrant.organisation_id.in_(found), is_in_force(work.today))
    # Whoever signed in last is the likeliest to answer.
    holders = holders.order_by(Administrator.arrived_at.desc().nulls_last(), RoleGrant.id)
    for row in work.execute(holders) if found else ():
        name = row.name or default_display_name(row.given_name, row.surname, row.language) or row.label
        manager = Manager(name, row.mail)
        if manager not in (theirs := found[row.organisation_id]) and len(theirs) < MOST_NAMED:
            theirs.append(manager)
    return found
