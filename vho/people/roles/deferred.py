"""Acting later, in a job, for the administrator who confirmed the work."""

from typing import Any

from vho.core.actors import Actor, Grant, Role
from vho.core.work import Work
from vho.models.roles import RoleGrant
from vho.people.roles.validity import is_in_force, is_named, of_roles


def stored(actor: Actor) -> dict[str, Any]:
    return {"address": actor.address, "grants": [[grant.role, grant.organisation_id] for grant in actor.grants]}


def current(work: Work, name: str, kept: dict[str, Any]) -> Actor:
    """With those of their roles that are still in force. System actors, named in parentheses, keep them all."""
    held = {(role, organisation_id) for role, organisation_id in kept["grants"]}
    if not (name.startswith("(") and name.endswith(")")):
        in_force = of_roles(RoleGrant.role, RoleGrant.organisation_id).where(is_named(name), is_in_force(work.today))
        held &= {(role, organisation_id) for role, organisation_id in work.execute(in_force)}
    grants = frozenset(Grant(Role(role), organisation_id) for role, organisation_id in held)
    return Actor(name=name, address=kept["address"], grants=grants)
