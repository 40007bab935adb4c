"""The groups of an organisation's SCIM client. Members whom it did not provision are hidden from it, and stay."""

from collections.abc import Collection, Iterator
from typing import Any
from uuid import uuid4

from sqlalchemy import Select, select

from vho.attributes.syntax import clean_text
from vho.intake.scim.users import Taken, is_provisioned
from vho.intake.scim_models import ScimGroup, ScimUser
from vho.people import accounts, groups
from vho.people.accounts import Account
from vho.people.faults import Faults
from vho.people.group_models import Group, Membership
from vho.people.models import Organisation, Person
from vho.refusals import Refusal
from vho.work import Work

IDS_IN_A_STATEMENT = 500


def memberships(work: Work, organisation_id: int) -> Select[*tuple[Any, ...]]:
    members = select(Membership.group_id, ScimUser.id).select_from(Membership).join(Person).join(ScimUser)
    return members.where(is_provisioned(organisation_id), Membership.runs_on(work.today))


def members_of(work: Work, organisation_id: int, group_ids: Collection[int]) -> dict[int, list[str]]:
    found: dict[int, list[str]] = {number: [] for number in group_ids}
    wanted = memberships(work, organisation_id).where(Membership.group_id.in_(group_ids))
    for number, member in work.execute(wanted.order_by(Membership.person_id)):
        found[number].append(member)
    return found


def add(work: Work, organisation: Organisation, name: str, external_id: str, members: Collection[str]) -> str:
    """Returns the id. A group that has this name, and is not the client's yet, is adopted."""
    namesake = _named(work, organisation, name)
    if namesake and work.db.get(ScimGroup, namesake.id):
        raise Taken("A group has this displayName already.")
    group = namesake or groups.add(work, organisation, name)
    link = ScimGroup(
        group_id=group.id, id=str(uuid4()), is_adopted=bool(namesake), created_at=work.now, changed_at=work.now
    )
    work.db.add(link)
    present = members_of(work, organisation.id, [group.id])[group.id]
    change(work, organisation, link, name, external_id, {*present, *members})
    return link.id


def change(
    work: Work, organisation: Organisation, link: ScimGroup, name: str, external_id: str, members: Collection[str]
) -> None:
    group, faults = groups.find(work, link.group_id), Faults()
    before = (group.name, link.external_id)
    if _named(work, organisation, name) not in (None, group):
        raise Taken("A group has this displayName already.")
    link.external_id = faults.cleaned("external_id", clean_text, external_id)
    faults.refuse()
    groups.rename(work, group, name)
    present, wanted = set(members_of(work, organisation.id, [group.id])[group.id]), set(members)
    for batch in _batches(work, organisation, sorted(wanted - present)):
        groups.join_all(work, group, batch)
    for batch in _batches(work, organisation, sorted(present - wanted)):
        for account in batch:
            groups.leave(work, group, account)
    if present != wanted or before != (group.name, link.external_id):
        link.changed_at = work.now


def remove(work: Work, organisation: Organisation, link: ScimGroup) -> None:
    group = groups.find(work, link.group_id)
    if link.is_adopted:
        change(work, organisation, link, group.name, "", ())
        work.db.delete(link)
    else:
        groups.remove(work, group)


def _named(work: Work, organisation: Organisation, typed: str) -> Group | None:
    name = (Faults().cleaned("name", clean_text, typed) or "").casefold()
    own = work.execute(select(Group.id, Group.name).where(Group.organisation_id == organisation.id)).all()
    return next((work.db.get(Group, row.id) for row in own if row.name.casefold() == name), None)


def _batches(work: Work, organisation: Organisation, ids: list[str]) -> Iterator[list[Account]]:
    for start in range(0, len(ids), IDS_IN_A_STATEMENT):
        yield _accounts(work, organisation, ids[start : start + IDS_IN_A_STATEMENT])


def _accounts(work: Work, organisation: Organisation, ids: list[str]) -> list[Account]:
    wanted = accounts.EVERYONE.add_columns(ScimUser.id).join(ScimUser, ScimUser.person_id == Person.id)
    rows = work.execute(wanted.where(is_provisioned(organisation.id), ScimUser.id.in_(ids)))
    found = {row[-1]: Account(*row[:-1]) for row in rows}
    if unknown := [one for one in ids if one not in found]:
        raise Refusal(f"members: No user has the id {unknown[0][:64]}. A member is a user, never a group.")
    return list(found.values())
