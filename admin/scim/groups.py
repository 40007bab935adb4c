"""The SCIM Group resource type: mapping to and from our groups."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from scim2_models import InvalidValueException, TooManyException
from scim2_models.path import Comparison
from sqlalchemy import Select, literal, select

from admin.scim import gate, parsing, schemas
from admin.scim.filters import Field, Filterable
from admin.scim.resource_types import StoredResource, common_fields
from vho.core.work import Work
from vho.models.groups import Group, Membership
from vho.models.scim import ScimGroup, ScimUser
from vho.provisioning.scim import groups

MOST_EFFORT = 2_000_000
"""A bound on members × the length of the operations that must scan every member."""
ONE_MEMBER = re.compile(r'members\[value eq "([^"]*)"\]')
FIELDS = common_fields(ScimGroup) | {
    "displayname": Field(Group.name),
    "members.value": Field(ScimUser.id, fold=str),
    "members.type": Field(literal("User")),
    "meta.resourcetype": Field(literal("Group")),
}


class Groups:
    name = "Group"
    model: Any = schemas.Group

    def select_all(self) -> Select[*tuple[Any, ...]]:
        """The groups that the token may see, in a stable order."""
        own = Group.organisation_id == gate.token().organisation_id
        return select(ScimGroup, Group.name).join(Group).where(own).order_by(ScimGroup.group_id)

    def filterable(self, work: Work) -> Filterable:
        members = groups.memberships(work, gate.token().organisation_id).where(Membership.group_id == Group.id)
        return Filterable((self.model.__schema__,), FIELDS, {"members": lambda met: members.where(met).exists()})

    def load(self, work: Work, rows: Sequence[Any]) -> list[StoredResource]:
        members = groups.members_of(work, gate.token().organisation_id, [link.group_id for link, _name in rows])
        found = []
        for link, name in rows:
            shown = {"externalId": link.external_id, "displayName": name, "members": _members(members[link.group_id])}
            found.append(StoredResource(self.name, self.model, link, shown))
        return found

    def patched(self, stored: StoredResource, operations: list[Any]) -> Any:
        group, ids, effort = stored.resource("members"), _ids(stored.attributes["members"]), 0
        for operation in operations:
            if _changed_by_id(ids, operation):
                continue
            words = f"{operation.path} {operation.value}".lower()
            if "members" not in words:
                parsing.patch(group, [operation])
                continue
            if (effort := effort + len(ids) * len(words)) > MOST_EFFORT:
                raise TooManyException(detail="In a group this large, add and remove members by their ids.")
            group.members = _members(ids)
            parsing.patch(group, [operation])
            ids, group.members = _ids(group.members or []), None
        group.members = [{"value": one} for one in ids]
        return group

    def completed(self, stored: StoredResource, sent: Any) -> Any:
        """A PUT that only renames does not empty the group."""
        if "members" not in sent.model_fields_set:
            sent.members = stored.attributes["members"]
        return sent

    def add(self, work: Work, wanted: Any) -> str:
        return groups.add(work, gate.organisation(work), *_from_scim(wanted))

    def change(self, work: Work, stored: StoredResource, wanted: Any) -> None:
        groups.change(work, gate.organisation(work), stored.row, *_from_scim(wanted))

    def revoke(self, work: Work, stored: StoredResource) -> None:
        """Applies only the removals of a refused PUT or PATCH."""
        ids = _ids(stored.attributes["members"])
        for operation in parsing.raw_operations():
            _keep_members(ids, str(operation.get("op")).lower(), parsing.assignments(operation))
        groups.keep_only(work, gate.organisation(work), stored.row, ids)

    def remove(self, work: Work, stored: StoredResource) -> None:
        groups.remove(work, gate.organisation(work), stored.row)


def _changed_by_id(ids: set[str], operation: Any) -> bool:
    """Applies the common member operations without scanning the group. False for any other operation."""
    if operation.path is None:
        return False
    path, chosen = str(operation.path).lower(), operation.path.value_filter
    if path == "members":
        if operation.op == "replace" or operation.value is None:
            ids.clear()
        named = [] if operation.value is None else operation.value
        change = ids.difference_update if operation.op == "remove" else ids.update
        change(_ids(named if isinstance(named, list) else [named]))
        return True
    is_one = isinstance(chosen, Comparison) and path == f"members[value eq {str(chosen).partition(' eq ')[2]}]".lower()
    if is_one and operation.op == "remove":
        ids.discard(chosen.value)
        return True
    return False


def _keep_members(ids: set[str], op: str, assignments: dict[str, Any]) -> None:
    """Applies an unvalidated operation where it clearly names members. A list without valid IDs removes nobody."""
    for path, value in assignments.items():
        if op == "remove" and (chosen := ONE_MEMBER.fullmatch(path)):
            ids.discard(chosen[1])
        elif path == "members":
            values = map(_id, value if isinstance(value, list) else [value])
            named = {one for one in values if isinstance(one, str)}
            if (op == "remove" and value is None) or (op == "replace" and (named or value == [])):
                ids.clear()
            (ids.difference_update if op == "remove" else ids.update)(named)


def _id(member: Any) -> object:
    if isinstance(member, dict):
        return next((text for name, text in member.items() if name.lower() == "value"), None)
    return getattr(member, "value", None)


def _ids(members: Iterable[Any]) -> set[str]:
    values = list(map(_id, members))
    if not all(isinstance(one, str) for one in values):
        raise InvalidValueException(detail="members: Give each member as an object whose value is a user’s id.")
    return set(map(str, values))


def _members(ids: Iterable[str]) -> list[dict[str, str]]:
    users = gate.url("Users")
    return [{"value": one, "type": "User", "$ref": f"{users}/{one}"} for one in ids]


def _from_scim(group: Any) -> tuple[str, str, set[str]]:
    return group.display_name or "", group.external_id or "", _ids(group.members or [])
