"""Gives each of a directory's groups a group here, and follows it by its key from then on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sqlalchemy import select, update

from vho.core import batching
from vho.core.actors import Actor
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.directories import Directory
from vho.models.external_ids import ExternalId
from vho.models.groups import DirectoryGroup, Group, Membership
from vho.models.people import Person
from vho.models.scim import ScimGroup
from vho.people.accounts import external_ids
from vho.people.directories import directories, group_links
from vho.people.directories.group_links import GroupLink
from vho.people.groups import groups
from vho.people.mfa import policy as mfa_policy
from vho.people.organisations import organisations
from vho.provisioning.directory.reader import FoundGroup
from vho.provisioning.entries import Entry, SourceType
from vho.provisioning.group_names import GroupNames, plain


@dataclass(frozen=True, slots=True)
class Target:
    found: FoundGroup
    name: str
    group_id: int | None
    """None for a group that is yet to be added."""


class Grouping:
    """What a sync makes of the groups that were read. Nothing here writes."""

    def __init__(self, work: Work, directory: Directory, found: Sequence[FoundGroup]) -> None:
        self.ties = group_links.of_directory(work, directory)
        own = select(Group.id, Group.name).where(Group.organisation_id == directory.organisation_id)
        names = {row.id: row.name for row in work.execute(own)}
        is_first = directory.group_base_dn and not (self.ties or directory.has_tied_groups)
        self.heirs = dict(_heirs(work, directory, found, names)) if is_first else {}
        tied = {tie.key: tie for tie in self.ties}
        inherited = {heir.key: group_id for group_id, heir in self.heirs.items() if heir}
        free = GroupNames((one.cn for one in found), names.values())
        self.targets: list[Target] = []
        for one in found:
            if tie := tied.get(one.key):
                # A name that a manager chose stays until the directory's own changes.
                is_renamed = plain(one.cn).casefold() not in (tie.cn.casefold(), tie.name.casefold())
                self.targets.append(Target(one, free.take(one.cn, one.dn) if is_renamed else tie.name, tie.group_id))
            elif group_id := inherited.get(one.key):
                self.targets.append(Target(one, names[group_id], group_id))
            elif one.members:
                self.targets.append(Target(one, free.take(one.cn, one.dn), None))

    @property
    def new_names(self) -> list[str]:
        return sorted(target.name for target in self.targets if target.group_id is None)

    @property
    def inherited_names(self) -> list[str]:
        return sorted(target.name for target in self.targets if target.group_id in self.heirs)

    def placed(self, entries: Sequence[Entry]) -> list[Entry]:
        of_entry = defaultdict(list)
        for target in self.targets:
            for key in target.found.members:
                of_entry[key].append(target)
        return [
            replace(
                entry,
                groups=sorted(target.name for target in of_entry[entry.external_id]),
                group_ids={target.name: target.group_id for target in of_entry[entry.external_id] if target.group_id},
            )
            for entry in entries
        ]


def _heirs(
    work: Work, directory: Directory, found: Sequence[FoundGroup], names: dict[int, str]
) -> Iterator[tuple[int, FoundGroup | None]]:
    """Only the first reading goes by name: for groups that were prepared, moved in, or filled before keys were kept.

    None says that the directory had a part in the group, but that only a manager can tell whose it is.
    """
    source, organisation_id = directories.source_key(directory), directory.organisation_id
    givers = defaultdict(set)
    of_people = (
        select(ExternalId.source, ExternalId.groups).join(Person).where(Person.organisation_id == organisation_id)
    )
    for row in work.execute(of_people.where(ExternalId.source.startswith(SourceType.DIRECTORY))):
        for number in row.groups:
            givers[int(number)].add(row.source)
    for number in work.execute(select(ScimGroup.group_id)).scalars():
        givers[number].add(SourceType.SCIM)
    namesakes = defaultdict(list)
    for one in found:
        namesakes[plain(one.cn).casefold()].append(one)
    for group_id, name in names.items():
        rivals, has_filled = namesakes[name.casefold()], source in givers[group_id]
        if not (rivals or has_filled) or group_links.is_tied(work, group_id):
            continue
        keys = select(ExternalId.external_id).select_from(Membership).where(Membership.group_id == group_id)
        is_ours = (ExternalId.person_id == Membership.person_id) & (ExternalId.source == source)
        members = set(work.execute(keys.outerjoin(ExternalId, is_ours)).scalars())
        is_shared = bool(givers[group_id] - {source})
        if members == {None} or (is_shared and not has_filled):
            continue
        if len(rivals) > 1:
            rivals = [one for one in rivals if one.members & members]
        yield group_id, rivals[0] if len(rivals) == 1 and not is_shared else None


def unchecked_apply(runtime: Runtime, actor: Actor, directory: Directory, found: Sequence[FoundGroup]) -> None:
    """Adds, renames and ties the groups. The memberships follow with the entries."""
    with runtime.writing(actor) as work:
        organisations.take_turn(work, directory.organisation_id)
        grouping = Grouping(work, directory, found)
        for group_id, heir in grouping.heirs.items():
            _inherit(work, directory, groups.find(work, group_id), heir)
        targets = {target.group_id: target for target in grouping.targets}
        for tie in grouping.ties:
            _follow(work, tie, targets.get(tie.group_id))
    new = [target for target in grouping.targets if target.group_id is None]
    for batch in batching.of(runtime, new):
        with runtime.writing(actor) as work:
            guarded = group_links.requiring_a_factor(work, directory.organisation_id)
            for target in batch:
                group = groups.add(work, directory.organisation, target.name)
                _tie(work, directory, group, target.found)
                # A name gives no values. But a group that was split or made again must not shed its second factor.
                mfa_policy.extend(work, guarded[plain(target.found.cn).casefold()], group)
    if (grouping.targets or grouping.heirs) and not directory.has_tied_groups:
        with runtime.writing(actor) as work:
            work.execute(update(Directory).where(Directory.id == directory.id).values(has_tied_groups=True))


def _inherit(work: Work, directory: Directory, group: Group, heir: FoundGroup | None) -> None:
    if heir is None:
        group_links.tie(work, directory, group, key=None, cn=group.name, dn="")
        return
    _tie(work, directory, group, heir)
    # Whom the directory lists, it can also take out, though they came into the group with an import.
    source = directories.source_key(directory)
    held = select(ExternalId).join(Membership, Membership.person_id == ExternalId.person_id)
    for row in work.execute(held.where(ExternalId.source == source, Membership.group_id == group.id)).all():
        if row.external_id in heir.members and str(group.id) not in row.groups:
            external_ids.record_groups(work, source, row.person_id, {group.id, *map(int, row.groups)})


def _tie(work: Work, directory: Directory, group: Group, found: FoundGroup) -> None:
    group_links.tie(work, directory, group, key=found.key, cn=plain(found.cn), dn=found.dn)


def _follow(work: Work, tie: GroupLink, target: Target | None) -> None:
    now: dict[str, object] = {"is_present": False}
    if target:
        now = {"is_present": True, "cn": plain(target.found.cn), "dn": target.found.dn}
    if any(getattr(tie, name) != value for name, value in now.items()):
        work.execute(update(DirectoryGroup).where(DirectoryGroup.group_id == tie.group_id).values(**now))
    if target and target.name != tie.name:
        groups.rename(work, groups.find(work, tie.group_id), target.name)
