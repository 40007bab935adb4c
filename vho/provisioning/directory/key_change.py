"""Changes a directory's settings. With another key attribute, its people and groups stay tied to the same entries."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from sqlalchemy import bindparam, select, update

from vho.core import leases
from vho.core.actors import Actor
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.ldap.failover import consult
from vho.ldap.servers import DirectoryError
from vho.models.directories import Directory
from vho.models.external_ids import ExternalId
from vho.models.groups import DirectoryGroup
from vho.models.people import Person
from vho.people.directories import directories
from vho.people.directories import records as directory_records
from vho.people.directories.config import DirectoryConfig
from vho.provisioning.directory import runs
from vho.provisioning.directory.connection_test import PATIENCE_SECONDS
from vho.provisioning.plans.plans import Plan, PlanState

if TYPE_CHECKING:
    from vho.ldap.client import Client

NAMED = 5


@dataclass(frozen=True, slots=True)
class Tie:
    """Of a person or a group to its entry."""

    key: str
    name: str
    is_present: bool


def change(runtime: Runtime, actor: Actor, directory_id: int, typed: DirectoryConfig, *, seen: str) -> None:
    """Stores the settings and every new key, or nothing. `seen` is the editor's stamp of `version`."""
    with runtime.writing(actor) as work:
        directory = directories.lock(work, directory_id)
        proposed = directories.proposed(work, directory, typed, seen=seen)
        old_attribute, ties = directory_records.key_attribute(directory), []
        if directory_records.key_attribute(proposed) != old_attribute:
            _require_no_sync(work, directory)
            ties = _ties(work, directory)
        if not ties:
            directories.change(work, directory, typed)
            return
        server = directories.server_of(work, proposed)
    search = partial(_new_keys, proposed, old_attribute, {tie.key for tie in ties})
    try:
        with runtime.bulkheads.remote_call(f"reading {directories.source_key(directory)}"):
            new_keys = consult(server, search, seconds=PATIENCE_SECONDS, demoted=runtime.demoted_servers)
    except DirectoryError as error:
        raise _refused(_("The directory has to be read for the new keys. {cause}", cause=error.reason)) from None
    with runtime.writing(actor) as work:
        directory = directories.lock(work, directory_id)
        _require_no_sync(work, directory)
        _require_whole(_ties(work, directory), new_keys, old_attribute, directory_records.key_attribute(proposed))
        directories.change(work, directory, typed, seen=seen, is_rekeyed=True)
        _store(work, directory, new_keys)


def _require_no_sync(work: Work, directory: Directory) -> None:
    """One that has read the old keys would take every entry for a newcomer."""
    unfinished = select(Plan.id).where(Plan.directory_id == directory.id, Plan.state == PlanState.CONFIRMED)
    if leases.is_taken(work, runs.lease_of(directory)) or work.execute(unfinished).first():
        raise _refused(runs.AlreadyRunning().reason)


def _ties(work: Work, directory: Directory) -> list[Tie]:
    people = select(ExternalId.external_id, Person.username, Person.suspended_at.is_(None)).join(Person)
    groups = select(DirectoryGroup.key, DirectoryGroup.dn, DirectoryGroup.is_present)
    rows = [
        *work.execute(people.where(ExternalId.source == directories.source_key(directory))),
        *work.execute(groups.where(DirectoryGroup.directory_id == directory.id, DirectoryGroup.key.is_not(None))),
    ]
    return [Tie(*row) for row in rows]


def _new_keys(directory: Directory, old_attribute: str, known: set[str], client: "Client") -> dict[str, set[str]]:
    """By stored key. The filters are left out, so that whoever passes them again is still known."""
    new_attribute = directory_records.key_attribute(directory)
    either = f"(|({old_attribute}=*)({new_attribute}=*))"
    found: dict[str, set[str]] = {}
    for base in {directory.base_dn, directory.group_base_dn} - {""}:
        for record in client.search(base, either, [old_attribute, new_attribute]):
            old, new = (directory_records.key_in(attribute, record) for attribute in (old_attribute, new_attribute))
            # A move to another kind of server may have copied the old key into the new attribute.
            if stored := next((key for key in (old, new) if key and key in known), None):
                found.setdefault(stored, set()).add(new or "")
    return found


def _require_whole(ties: list[Tie], new_keys: Mapping[str, set[str]], old_attribute: str, new_attribute: str) -> None:
    """Whoever is suspended and has no entry any more keeps the old key."""
    results = {tie: new_keys.get(tie.key, set() if tie.is_present else {tie.key}) for tie in ties}
    uses = Counter(key for keys in results.values() for key in keys)
    lost = sorted(tie.name for tie, keys in results.items() if len(keys) != 1 or "" in keys or uses[min(keys)] > 1)
    if lost:
        raise _refused(
            _(
                "These people or groups would lose their entry ({count} in all): {names}. Each needs one "
                "entry that shows the bind DN both its {old} and its own {new}. If they have left, sync first.",
                count=len(lost),
                names="; ".join(lost[:NAMED]) + ("; …" if lost[NAMED:] else ""),
                old=old_attribute,
                new=new_attribute,
            )
        )


def _store(work: Work, directory: Directory, new_keys: Mapping[str, set[str]]) -> None:
    """In two steps, since one entry's new key could be another's old one."""
    aside = [{"old": old, "new": f"-{old}"} for old in new_keys]
    final = [{"old": f"-{old}", "new": min(new)} for old, new in new_keys.items()]
    people = update(ExternalId).where(ExternalId.source == directories.source_key(directory))
    groups = update(DirectoryGroup).where(DirectoryGroup.directory_id == directory.id)
    for rows in filter(None, (aside, final)):
        work.execute(
            people.where(ExternalId.external_id == bindparam("old")).values(external_id=bindparam("new")), rows
        )
        work.execute(groups.where(DirectoryGroup.key == bindparam("old")).values(key=bindparam("new")), rows)


def _refused(cause: Phrase | str) -> InvalidInput:
    return InvalidInput({"key_attribute": _("The key attribute is not changed. {cause}", cause=cause)})
